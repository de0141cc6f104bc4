"""The figures of a report. They use the same instances and runs as its tables."""
