"""Stored runs, loaded and measured against one reference for each instance."""
