"""What the stored names of settings say: labels, order, baselines and who wins by construction."""

import re
from collections.abc import Iterable

_OPTION = re.compile(r""" ([^\s=]+)=('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\S+)""")
_RANK = {"s_opt": 0, "adaptive": 1, "neh": 2, "ig": 3}


def algorithm_of(setting: str) -> str:
    return setting.partition(" ")[0]


def options_of(setting: str) -> dict[str, str]:
    return dict(_OPTION.findall(setting))


def s_of(setting: str) -> int:
    return int(options_of(setting).get("s", 0))


def in_order(settings: Iterable[str]) -> list[str]:
    return sorted(settings, key=lambda name: (_RANK.get(algorithm_of(name), 4), s_of(name), name))


def labels(settings: list[str]) -> dict[str, str]:
    """Short names: an option is left out if all settings of the algorithm agree on it."""
    options = {name: options_of(name).items() for name in settings}
    shared: dict[str, set[tuple[str, str]]] = {}
    for name, own in options.items():
        shared[algorithm_of(name)] = shared.get(algorithm_of(name), set(own)) & set(own)
    short = {}
    for name, own in options.items():
        algorithm = algorithm_of(name)
        kept = [f"{k}={v}" for k, v in own if k == "s" or (k, v) not in shared[algorithm]]
        short[name] = " ".join(kept if algorithm == "s_opt" else [algorithm, *kept])
    return short


def baseline_for(setting: str, candidates: Iterable[str], random_only: bool = False) -> str | None:
    """The s = 1 setting most like this one, preferring random starts and no time limit."""
    own = {"init": "random", "strategy": "first"} | options_of(setting)

    def likeness(candidate: str) -> tuple[bool, bool, int]:
        theirs = options_of(candidate)
        differences = len(set(theirs.items()) ^ set(own.items()))
        return theirs["init"] == own["init"], theirs["strategy"] == own["strategy"], -differences

    eligible = [name for name in candidates if s_of(name) == 1]
    if random_only:
        eligible = [name for name in eligible if options_of(name)["init"] == "random"]
    return max(eligible, key=likeness, default=None)


def decided_by_construction(first: str, second: str) -> bool:
    """One search is a beginning of the other, so it can never be the better one."""

    def begins_with_neh(name: str) -> bool:
        descends = algorithm_of(name) in ("s_opt", "adaptive")
        return algorithm_of(name) == "ig" or (descends and options_of(name)["init"] == "neh")

    if "neh" in (first, second):
        return begins_with_neh(first) or begins_with_neh(second)
    if {algorithm_of(first), algorithm_of(second)} <= {"s_opt", "adaptive"}:
        return all(options_of(first)[k] == options_of(second)[k] for k in ("init", "strategy"))
    if algorithm_of(first) == algorithm_of(second) == "ig":
        chain = ("ig_removed", "ig_temperature")
        return all(options_of(first)[k] == options_of(second)[k] for k in chain)
    return False
