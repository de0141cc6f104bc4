"""Tiny runs that make an actor compile all that a sweep will need."""

import numpy as np

from flowshop.instances.taillard import generate_times
from flowshop.problem.instance import Instance
from flowshop.runner.execution import Chunk
from flowshop.runner.plan import Group
from flowshop.runner.settings import Setting
from flowshop.search.descent import DEFAULT_STRATEGY


def _stand_ins(setting: Setting) -> list[Setting]:
    greedy = Setting("ig", {"ig_iterations": 1})
    strategy = setting.options.get("strategy", DEFAULT_STRATEGY)
    s = 1 if setting.s == 1 else 2
    descent = Setting("s_opt", {"s": s, "strategy": strategy, "pruning": True})
    own = {"s_opt": [descent], "adaptive": [descent], "ig": [greedy], "neh": [setting]}
    from_neh = [Setting("neh", {})] if setting.options.get("init") == "neh" else []
    return own.get(setting.algorithm, [descent, greedy]) + from_neh


def sample_runs(groups: list[Group]) -> list[Chunk]:
    times = generate_times(6, 6, seed=12345)  # its optimum is above its lower bound
    instances = [Instance(times * factor) for factor in (1, 2**16, 2**32)]
    by_width = {instance._lane_type: instance for instance in instances}
    needed = {(g.instance._lane_type, g.setting.name): g.setting for g in groups}
    samples = {
        (width, stand_in.name): Chunk(Group(by_width[width], stand_in, 0, 1), np.arange(1))
        for (width, _), setting in needed.items()
        for stand_in in _stand_ins(setting)
    }
    return list(samples.values())
