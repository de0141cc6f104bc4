"""The runs that a sweep asks for. They are kept as groups and never listed one by one."""

import hashlib
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError, InputWarning
from flowshop.problem.instance import Instance
from flowshop.problem.randomness import random_words
from flowshop.runner.settings import Setting
from flowshop.search.cost import hopeless_advice
from flowshop.store.survey import GroupKey

MAX_RUNS = 10_000_000
MAX_GROUPS = 200_000


@dataclass(frozen=True)
class Group:
    """The runs of one setting on one instance."""

    instance: Instance
    setting: Setting
    root_seed: int
    starts: int

    @cached_property
    def key(self) -> GroupKey:
        return GroupKey(self.instance.fingerprint, self.setting.name, self.root_seed)

    def seeds(self, starts: NDArray[np.int64]) -> list[int]:
        """They ignore the setting, which is what pairs the starts."""
        if self.setting.is_deterministic:
            return [0] * len(starts)
        digest = hashlib.sha256(f"{self.instance.fingerprint} {self.root_seed}".encode()).digest()
        words = random_words(int.from_bytes(digest[:8], "big"), starts)
        return (words >> np.uint64(1)).tolist()

    def run_id(self, seed: int) -> str:
        text = f"{self.instance.fingerprint} {self.setting.name} {seed}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def failure(self, start: int, reason: str) -> dict[str, Any]:
        run_id = self.run_id(self.seeds(np.array([start]))[0])
        row = {"run_id": run_id, "instance": self.instance.name, "start": start, "reason": reason}
        return row | self.key._asdict()


def check_plan_size(groups: int, runs: int) -> None:
    if runs > MAX_RUNS or groups > MAX_GROUPS:
        raise InputError(
            f"the plan has {runs:,} runs in {groups:,} groups of instance, setting and seed, and "
            f"the limits are {MAX_RUNS:,} and {MAX_GROUPS:,}: split it over several outputs"
        )


def warn_if_hopeless(groups: list[Group]) -> None:
    """One warning for each s, about the smallest size at which it is hopeless."""
    warned = set()
    for group in sorted(groups, key=lambda group: group.instance.ticks.shape):
        instance, setting = group.instance, group.setting
        if setting.s and setting.s not in warned and setting.budget(instance) is None:
            pruning = setting.options["pruning"]
            if advice := hopeless_advice(instance.jobs, instance.machines, setting.s, pruning):
                warned.add(setting.s)
                warnings.warn(f"{instance.name}: {advice}", InputWarning, 2)
