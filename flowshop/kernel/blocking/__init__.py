"""What only the blocking shop allows."""
