"""An instance with seeded due dates or release dates, or with its times in another shop."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.built_in import taillard
from flowshop.instances.built_in.known import benchmark_of, recognise
from flowshop.problem import checks
from flowshop.problem.instance import (
    Instance,
    changed,
    check_setups_size,
    checked,
    description_of,
    numbers_of,
    shop_of,
)
from flowshop.problem.numbers import Numbers
from flowshop.problem.randomness import random_words
from flowshop.problem.shops import data_of, new_shop, shop_names
from flowshop.problem.shops.base import ORDINARY
from flowshop.problem.shops.factories import checked_factories
from flowshop.problem.shops.hybrid import HYBRID, checked_counts
from flowshop.problem.units import Exact, to_ticks


def _in_another_shop(instance: Instance, name: str, **data: Any) -> Instance:
    """The values and notes of a benchmark are of its own shop, and so are dropped."""
    numbers = numbers_of(instance)
    old = numbers.shop
    try:
        shop = checked(new_shop(name, Exact(old.ticks, old.scale), **data_of(old) | data))
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from error
    return changed(
        instance,
        replace(numbers, shop=shop),
        machine_labels=instance.machine_labels[: shop.machines],
        notes=tuple(note for note in instance.notes if not note.startswith("recognised")),
        references={},
    )


def _drawn(instance: Instance, **classes: float) -> Instance:
    return changed(instance, drawn={**description_of(instance).drawn, **classes})


def with_shop(instance: Instance, shop: str) -> Instance:
    if checks.one_of("shop", shop, shop_names()) in (ORDINARY, instance.shop):
        return instance
    if instance.shop != ORDINARY:
        raise InputError(f"{instance.name} is a {instance.shop} shop, and cannot be {shop} as well")
    return changed(_in_another_shop(instance, shop), name=f"{instance.name}_{shop}")


def with_setups(instance: Instance, level: int | None) -> Instance:
    """With Ruiz's set-up times, or for another instance than Taillard's with ones like them."""
    if level is None:
        return instance
    if isinstance(level, bool) or level not in taillard.SETUP_LEVELS:
        raise InputError(f"setups must be 10, 50, 100 or 125, one of Ruiz's sets, not {level!r}")
    if "setups" in shop_of(instance).data:
        raise InputError(
            f"{instance.name} has set-up times of its own, so it takes no setups={level}"
        )
    check_setups_size(instance.jobs, instance.machines)
    known, times = (
        recognise(instance.ticks, instance.scale),
        Numbers(new_shop(ORDINARY, Exact(instance.ticks, instance.scale))),
    )
    seed = (known and known.seed) or 1 + int(times.fingerprint, 16) % (taillard.MODULUS - 1)
    setups = taillard.generate_setups(instance.jobs, instance.machines, seed, int(level))
    other = _in_another_shop(instance, instance.shop, setups=Exact(setups, 1))
    return _drawn(changed(other, name=f"{instance.name}_setups_{level}"), setups=int(level))


def with_passes(instance: Instance, passes: int) -> Instance:
    if checks.whole_number("passes", passes, 1) in (1, instance.passes):
        return instance
    if instance.passes > 1 or instance.machines % passes:
        shape = (
            f"{instance.passes} passes" if instance.passes > 1 else f"{instance.machines} columns"
        )
        raise InputError(f"{instance.name} has {shape} of times, which cannot be {passes} passes")
    other = _in_another_shop(instance, instance.shop, passes=int(passes))
    numbers = replace(numbers_of(other), shop_alone_identifies=False)
    prefix = f"reentrant{passes}_" if benchmark_of(instance) else ""
    return changed(other, numbers, name=prefix + instance.name)


def with_factories(instance: Instance, count: int | None) -> Instance:
    if count is None or checked_factories(count) == instance.factories:
        return instance
    if instance.factories > 1:
        raise InputError(
            f"{instance.name} has {instance.factories} factories, so it takes no "
            f"factories={count}: the option 'times_only' reads a file's times alone"
        )
    other = _in_another_shop(instance, instance.shop, factories=int(count))
    return changed(other, name=f"{instance.name}_factories_{count}")


def with_machines_per_stage(instance: Instance, given: Any) -> Instance:
    if given is None:
        return instance
    try:
        counts = checked_counts(given, instance.ticks.shape[1])
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from error
    if (listed := None if counts is None else counts.tolist()) == instance.machines_per_stage:
        return instance
    if not listed or instance.machines_per_stage:
        raise InputError(
            f"{instance.name} has {instance.machines_per_stage} machines per stage, so it takes no "
            f"machines_per_stage={given}: the option 'times_only' reads a file's times alone"
        )
    other = _in_another_shop(instance, instance.shop, machines_per_stage=counts)
    each = "-".join(map(str, listed if len({*listed}) > 1 else listed[:1]))
    return changed(other, name=f"{instance.name}_{HYBRID}_{each}")


def _uniform(instance: Instance, stream: int, first: int, last: int) -> NDArray[np.int64]:
    """A number for each job. The times are the seed, so an instance always gets the same ones."""
    seed, places = int(numbers_of(instance).shop_fingerprint, 16), np.arange(instance.jobs)
    words = random_words(seed, places + stream * instance.jobs).tolist()
    return np.array([first + (word * (last - first + 1) >> 64) for word in words])


def with_release_dates(instance: Instance, share: float | None) -> Instance:
    """Uniform from 0 to this share of the lower bound. Its own are kept."""
    if share is None or instance.release_dates is not None:
        return instance
    if checks.positive_number("release_dates", share) > 100:
        raise InputError(f"release_dates is a share of the lower bound, up to 100, not {share}")
    last = math.floor(shop_of(instance).floor * Fraction(str(share)))
    dates = Exact(_uniform(instance, 1, 0, last), instance.scale)
    other = _in_another_shop(instance, instance.shop, release_dates=dates)
    return changed(other, name=f"{instance.name}_release_dates")


def with_due_dates(instance: Instance, shape: Sequence[float] | None) -> Instance:
    """Uniform from L (1 - T - R/2) to L (1 - T + R/2) and not below 0, for the lower bound L.

    Its own are kept.
    """
    if shape is None:
        return instance
    if not isinstance(shape, list | tuple) or len(shape) != 2:
        raise InputError(f"due_dates must be [tightness, range], such as [0.4,0.6], not {shape!r}")
    tightness, spread = (Fraction(str(checks.number_from_zero("due_dates", x))) for x in shape)
    if tightness > 1 or spread > 100:
        raise InputError(f"due_dates needs a tightness up to 1 and a range up to 100, not {shape}")
    if (numbers := numbers_of(instance)).due_dates:
        return instance
    bound = numbers.shop.floor
    first, last = (math.floor(bound * (1 - tightness + side * spread / 2)) for side in (-1, 1))
    ticks = _uniform(instance, 0, first, last).clip(0)
    due_dates = to_ticks(np.array(Exact(ticks, instance.scale).fractions), "due date")
    dated = changed(instance, numbers.with_costs(due_dates, numbers.weights))
    return _drawn(dated, tightness=float(tightness), range=float(spread))
