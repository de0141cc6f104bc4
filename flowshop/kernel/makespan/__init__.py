"""The scan and the levels for the makespan of the ordinary shop, tuned to its recurrence."""
