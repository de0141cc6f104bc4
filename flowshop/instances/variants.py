"""An instance with seeded due dates, or read as a re-entrant shop."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from flowshop.errors import InputError
from flowshop.instances.built_in.known import by_fingerprint
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.randomness import random_words
from flowshop.problem.units import Exact, to_ticks


def with_passes(instance: Instance, passes: int) -> Instance:
    if checks.whole_number("passes", passes, 1) in (1, instance.passes):
        return instance
    if instance.passes > 1 or instance.machines % passes:
        shape = (
            f"{instance.passes} passes" if instance.passes > 1 else f"{instance.machines} columns"
        )
        raise InputError(f"{instance.name} has {shape} of times, which cannot be {passes} passes")
    times = np.array(Exact(instance.ticks, instance.scale).fractions).reshape(instance.jobs, -1)
    is_benchmark = instance._shop_fingerprint in by_fingerprint()
    shop = Instance(
        instance.ticks if instance.scale == 1 else times,
        passes=passes,
        name=f"reentrant{passes}_{instance.name}" if is_benchmark else instance.name,
        job_labels=instance.job_labels,
        machine_labels=instance.machine_labels[: instance.machines // passes],
    )
    shop.notes = tuple(note for note in instance.notes if not note.startswith("recognised"))
    return shop._with_costs(instance._due_dates, instance._weights)


def with_due_dates(instance: Instance, shape: Sequence[float] | None) -> Instance:
    """Uniform from L (1 - T - R/2) to L (1 - T + R/2) and not below 0, for the lower bound L.

    The times are the seed, so an instance always gets the same ones. Its own are kept.
    """
    if shape is None:
        return instance
    if not isinstance(shape, list | tuple) or len(shape) != 2:
        raise InputError(f"due_dates must be [tightness, range], such as [0.4,0.6], not {shape!r}")
    tightness, spread = (Fraction(str(checks.number_from_zero("due_dates", x))) for x in shape)
    if tightness > 1 or spread > 100:
        raise InputError(f"due_dates needs a tightness up to 1 and a range up to 100, not {shape}")
    if instance._due_dates:
        return instance
    bound = instance._lower_bound_ticks
    first, last = (math.floor(bound * (1 - tightness + side * spread / 2)) for side in (-1, 1))
    words = random_words(int(instance._shop_fingerprint, 16), np.arange(instance.jobs)).tolist()
    ticks = np.array([max(0, first + (word * (last - first + 1) >> 64)) for word in words])
    due_dates = to_ticks(np.array(Exact(ticks, instance.scale).fractions), "due date")
    return instance._with_costs(due_dates, instance._weights)
