"""Which runs of a sweep go to which worker, and when."""
