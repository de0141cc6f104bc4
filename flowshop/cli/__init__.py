"""The `flowshop` command."""
