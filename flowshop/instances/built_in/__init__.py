"""The instances that need no file, and the benchmarks that are recognised in files."""
