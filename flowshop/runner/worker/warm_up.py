"""Tiny runs that make an actor compile all that a sweep will need."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flowshop.config.plan import Group
from flowshop.config.plugins import Plugin, install
from flowshop.runner.worker.execution import execute
from flowshop.runner.worker.rounds import Chunk
from flowshop.search.registry import built_in
from flowshop.search.setting import Setting

_SECONDS = 0.02


def _stand_in(setting: Setting) -> Setting:
    """A setting that takes the same kernels. Numbers make no difference there, but for s = 1."""
    defaults = {o.column: o.default for o in setting.description.options if o.kind is not str}
    options = {c: v for c, v in (setting.options | defaults).items() if v is not None}
    levels = {"s": min(setting.s, 2)} if setting.s else {}
    return Setting(setting.algorithm, options | levels | {"time_limit": _SECONDS})


def sample_runs(groups: list[Group]) -> list[Chunk]:
    """A user's function is not among them, since calling it may have effects."""
    needed = {
        (g.problem.kind, g.setting.name): g
        for g in groups
        if g.setting.algorithm in built_in() and not g.problem.objective.is_users
    }
    samples = {}
    for (kind, _), group in needed.items():
        setting = _stand_in(group.setting)
        if (kind, setting.name) not in samples:
            samples[kind, setting.name] = Group(group.problem.miniature(), setting, 0, 1)
    return [Chunk(group, np.arange(1)) for group in samples.values()]


@dataclass(frozen=True)
class WarmUp:
    """A worker's first task: take in the users' code, and do the sample runs."""

    plugins: list[Plugin]
    samples: list[Chunk]

    def __call__(self, show: Callable[..., None], folder: Path) -> None:
        install(self.plugins, folder)
        for progress in execute(self.samples, math.inf, "").progress:
            for reason in progress.errors.values():
                raise RuntimeError(reason)
