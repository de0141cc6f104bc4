"""Searches that can follow one another on one clock, and the recipes that chain them."""
