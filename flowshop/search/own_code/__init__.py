"""What users' algorithms and objectives need: the kernels, a clock and a trace."""
