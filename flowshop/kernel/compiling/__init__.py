"""How kernels are compiled, cached and passed to one another."""
