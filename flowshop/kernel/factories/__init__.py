"""Several equal lines. These kernels reach a line only through its steps."""
