"""Stages of parallel machines, with a whole order in each lane."""
