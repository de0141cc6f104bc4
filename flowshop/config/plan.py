"""The runs that a sweep asks for. They are kept as groups and never listed one by one."""

import hashlib
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError, InputWarning
from flowshop.problem.instance import Instance
from flowshop.problem.problem import Problem
from flowshop.problem.randomness import random_words
from flowshop.search.setting import Setting
from flowshop.store.survey import GroupKey

MAX_RUNS = 10_000_000
MAX_GROUPS = 200_000


def run_seeds(
    fingerprint: str, setting: Setting, root_seed: int, starts: NDArray[np.int64]
) -> list[int]:
    """All settings that draw random numbers get the same ones, which pairs their starts."""
    if setting.is_deterministic:
        return [0] * len(starts)
    if not setting.description.pairs_its_starts:
        return [root_seed] * len(starts)
    digest = hashlib.sha256(f"{fingerprint} {root_seed}".encode()).digest()
    words = random_words(int.from_bytes(digest[:8], "big"), starts)
    return (words >> np.uint64(1)).tolist()


def run_ids(fingerprint: str, setting: str, seeds: Iterable[int]) -> list[str]:
    stem = f"{fingerprint} {setting} ".encode()
    return [hashlib.sha256(b"%b%d" % (stem, seed)).hexdigest()[:16] for seed in seeds]


@dataclass(frozen=True)
class Group:
    """The runs of one setting on one instance."""

    problem: Problem
    setting: Setting
    root_seed: int
    starts: int
    given_order: list[int] | None = None  # by a file, as the start of every run

    @property
    def instance(self) -> Instance:
        return self.problem.instance

    @property
    def block(self) -> tuple[str, int]:
        """The groups of a block have the same starts, and take turns."""
        return self.instance.fingerprint, self.root_seed

    @property
    def planned(self) -> dict[str, Any]:
        return self.key._asdict() | {"objective": self.setting.objective, "starts": self.starts}

    @cached_property
    def key(self) -> GroupKey:
        return GroupKey(self.instance.fingerprint, self.setting.name, self.root_seed)

    def seeds(self, starts: NDArray[np.int64]) -> list[int]:
        return run_seeds(self.instance.fingerprint, self.setting, self.root_seed, starts)

    def run_ids(self, seeds: Iterable[int]) -> list[str]:
        return run_ids(self.instance.fingerprint, self.setting.name, seeds)

    def failure(self, start: int, reason: str) -> dict[str, Any]:
        (run_id,) = self.run_ids(self.seeds(np.array([start])))
        row = {"run_id": run_id, "instance": self.instance.name, "start": start, "reason": reason}
        return row | self.key._asdict() | {"objective": self.setting.objective}


def check_plan_size(groups: int, runs: int) -> None:
    if runs > MAX_RUNS or groups > MAX_GROUPS:
        raise InputError(
            f"the plan has {runs:,} runs in {groups:,} groups of instance, setting and seed, and "
            f"the limits are {MAX_RUNS:,} and {MAX_GROUPS:,}: split it over several outputs"
        )


def give_cautions(groups: list[Group]) -> None:
    """At most one for each algorithm and s, about the smallest size that deserves it."""
    warned = set()
    for group in sorted(groups, key=lambda group: group.instance.ticks.shape):
        instance, setting = group.instance, group.setting
        if (setting.algorithm, setting.s) in warned or setting.budget(instance) is not None:
            continue
        if advice := setting.description.caution(group.problem, setting.options):
            warned.add((setting.algorithm, setting.s))
            warnings.warn(f"{instance.name}: {advice}", InputWarning, 2)
