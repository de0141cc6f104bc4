"""Carrying a plan out on Ray actors, into the store."""
