"""Miretsky's method as plain, readable code; docs/method.md explains it.

Positions, gaps and machines count from 0. Gap q lies before position q, so n jobs have the
gaps 0..n. The search does not call this package: it uses the compiled kernels.
"""

from flowshop.theory.elimination import Elimination, elimination_shares
from flowshop.theory.estimates import estimates, theorem1_certifies
from flowshop.theory.metric import compose, distance, move, neighbourhood, shortest_moves
from flowshop.theory.path_tree import insertion_bound, path_weights
from flowshop.theory.paths import Path, critical_paths, image, path_length
from flowshop.theory.schemes import (
    corollary_eliminates,
    family,
    scheme_estimate,
    schemes,
    theorem2_eliminates,
)

__all__ = [
    "Elimination",
    "Path",
    "compose",
    "corollary_eliminates",
    "critical_paths",
    "distance",
    "elimination_shares",
    "estimates",
    "family",
    "image",
    "insertion_bound",
    "move",
    "neighbourhood",
    "path_length",
    "path_weights",
    "scheme_estimate",
    "schemes",
    "shortest_moves",
    "theorem1_certifies",
    "theorem2_eliminates",
]
