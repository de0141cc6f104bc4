"""Checking stored results with plain code that shares nothing with the kernels."""
