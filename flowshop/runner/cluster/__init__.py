"""Starting Ray or joining a cluster."""
