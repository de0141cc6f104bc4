"""The permutation flow shop: instances, schedules and bounds."""
