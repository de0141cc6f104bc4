"""The driver's pool of workers, which serves any source of work."""
