"""The classes of instances by which tables have their rows."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from flowshop.instances.built_in.known import variant_of
from flowshop.problem.checks import one_of
from flowshop.problem.instance import Instance, description_of
from flowshop.problem.shops.base import ORDINARY
from flowshop.report.study.settings import sortable

By: TypeAlias = str | Sequence[str] | None
BUDGET = "budget"  # not of an instance, so only `arpd_table` takes it


def _of_due_dates(name: str) -> Callable[[Instance], Any]:
    return lambda i: None if i.due_dates is None else description_of(i).drawn.get(name, "given")


def _machines_per_stage(instance: Instance) -> int | str:
    counts = instance.machines_per_stage or [1]
    return counts[0] if len({*counts}) == 1 else "-".join(map(str, counts))


def _setups(instance: Instance) -> Any:
    level = re.search(r"setups(?:_(\d+))?", variant_of(instance))
    return level and (int(level[1]) if level[1] else "given")


# By name: its symbol in a class's name, and how to read it off an instance.
_TRAITS: dict[str, tuple[str, Callable[[Instance], Any]]] = {
    "jobs": ("n", lambda instance: instance.jobs),
    "machines": ("m", lambda instance: instance.machines),
    "factories": ("F", lambda instance: instance.factories),
    "machines_per_stage": ("k", _machines_per_stage),
    "shop": ("shop", variant_of),
    "setups": ("setups", _setups),
    "tightness": ("T", _of_due_dates("tightness")),
    "range": ("R", _of_due_dates("range")),
}
# What a trait adds to the name of a shop's variant.
_WORDS = {
    "factories": "factories",
    "machines_per_stage": "hybrid",
    "setups": r"setups(_\d+)?",
    "shop": ".+",
}


def checked_by(by: By, *further: str) -> list[str]:
    names = [name.strip() for name in by.split(",")] if isinstance(by, str) else by or ()
    return [one_of("by", name, [*_TRAITS, *further]) for name in dict.fromkeys(names)]


def family_of(variant: str, by: Sequence[str]) -> str:
    """Shops that differ only in what the rows show anyway belong to one study."""
    for word in (_WORDS[name] for name in by if name in _WORDS):
        variant = re.sub(f"_?{word}", "", variant).lstrip("_")
    return variant or ORDINARY


def _usual(instances: list[Instance]) -> list[str]:
    """As papers have it; and classes of due dates are never pooled unasked."""
    varying = [
        name for name in ("tightness", "range") if len(set(map(_TRAITS[name][1], instances))) > 1
    ]
    has_factories = any(instance.factories > 1 for instance in instances)
    return [*(["factories"] if has_factories else ["jobs", "machines"]), *varying]


def _name(by: Sequence[str], key: Sequence[Any]) -> str:
    texts = (
        f"{value:g}" if isinstance(value, float) else "none" if value is None else value
        for value in key
    )
    name = " ".join(f"{_TRAITS[trait][0]}={text}" for trait, text in zip(by, texts, strict=True))
    return re.sub(r"\bn=(\d+) m=(\d+)", r"\1x\2", name)


def classes_of(instances: Iterable[Instance], by: Sequence[str]) -> dict[str, tuple[str, int]]:
    """By fingerprint: the name of its class, and that class's place among the rows."""
    by = by or _usual(instances := list(instances))
    keys = {own.fingerprint: tuple(_TRAITS[name][1](own) for name in by) for own in instances}
    ordered = sorted({*keys.values()}, key=lambda key: list(map(sortable, key)))
    places = {key: place for place, key in enumerate(ordered)}
    return {fingerprint: (_name(by, key), places[key]) for fingerprint, key in keys.items()}
