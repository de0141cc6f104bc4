"""The loops that all problems share. They reach a problem only through its steps."""
