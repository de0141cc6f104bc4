"""The algorithms, one file each in `algorithms/`, and what they share.

Numba is imported on first use, which keeps `import flowshop` fast.
"""
