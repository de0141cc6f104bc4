"""Taillard's and random instances, by name, range or size."""

import re
from collections.abc import Iterable

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.built_in import known, taillard
from flowshop.problem.instance import Instance, check_size
from flowshop.problem.randomness import random_words

MAX_RANDOM_INSTANCES = 10_000
_TAILLARD = re.compile(r"ta(\d{1,3})(?:-(?:ta)?(\d{1,3}))?")
_RANDOM = re.compile(r"random[-_](\d{1,9})x(\d{1,9})(?:[-_](\d{1,9})(?:-(\d{1,9}))?)?")


def _taillard(benchmarks: Iterable[known.Benchmark]) -> list[Instance]:
    return [
        Instance(taillard.generate_times(b.jobs, b.machines, b.seed), name=b.name)
        for b in benchmarks
    ]


def _random(jobs: int, machines: int, first: int, last: int) -> list[Instance]:
    check_size(jobs, machines)
    if not 1 <= last - first + 1 <= MAX_RANDOM_INSTANCES:
        raise InputError(
            f"the seeds {first}-{last} must give 1 to {MAX_RANDOM_INSTANCES:,} random instances"
        )
    # Scrambled, since Taillard's generator gives related matrices for neighbouring seeds.
    words = random_words(jobs * 2**32 + machines, np.arange(first, last + 1)).tolist()
    return [
        Instance(
            taillard.generate_times(jobs, machines, 1 + word % (taillard.MODULUS - 1)),
            name=f"random_{jobs}x{machines}_{seed}",
        )
        for seed, word in enumerate(words, first)
    ]


def select_built_in(selector: str) -> list[Instance]:
    benchmarks = known.collection("taillard")
    if match := _TAILLARD.fullmatch(selector):
        first, last = int(match[1]), int(match[2] or match[1])
        return _taillard(benchmarks[first - 1 : last] if 1 <= first <= last <= 120 else ())
    if match := _RANDOM.fullmatch(selector):
        first = int(match[3] or 1)
        return _random(int(match[1]), int(match[2]), first, int(match[4] or first))
    return _taillard(b for b in benchmarks if selector in ("taillard", f"{b.jobs}x{b.machines}"))
