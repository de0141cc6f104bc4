"""Sweeps: from a Hydra config to a plan, to Ray actors, to the store."""
