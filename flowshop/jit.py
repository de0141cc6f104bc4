"""flowshop's kernels, for functions that Numba compiles; docs/own-code.md has an example.

Make a handle with `kernels` in Python, and pass it to your `@njit` function, which calls the rest.
Orders are arrays of integers. Values are floats, in the instance's unit.
"""

from flowshop.kernel.loops.handle import descend, evaluate, insertion_values, note_best, seconds
from flowshop.search.handles import kernels

__all__ = ["descend", "evaluate", "insertion_values", "kernels", "note_best", "seconds"]
