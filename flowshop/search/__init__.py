"""The algorithms: plain functions that check their input and drive the kernels.

Numba is imported on first use, which keeps `import flowshop` fast.
"""
