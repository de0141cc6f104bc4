"""Kernels that are written once, over the steps of any shop."""
