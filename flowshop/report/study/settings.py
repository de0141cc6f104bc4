"""What the options of settings say: labels, order, baselines and who wins by construction."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from flowshop.search.description import BUDGET, OBJECTIVE, RANDOM
from flowshop.search.setting import Setting, option_text

Settings = dict[str, Setting]  # by stored name

_BUDGET = [option.column for option in BUDGET]


def sortable(value: Any) -> tuple[int, Any]:
    return (0, 0) if value is None else (2, value) if isinstance(value, str) else (1, value)


def in_order(settings: Settings) -> list[str]:
    columns = list(dict.fromkeys(["s", *(c for s in settings.values() for c in s.options)]))

    def place(name: str) -> tuple[Any, ...]:
        setting = settings[name]
        values = [sortable(setting.options.get(column)) for column in columns]
        return setting.description.rank, setting.algorithm, values, name

    return sorted(settings, key=place)


def labels(settings: Settings) -> dict[str, str]:
    """Short names. An option is left out if all settings of its algorithm agree on it.

    A budget is left out only if all settings that have one agree on it.
    """
    siblings = defaultdict(list)
    for setting in settings.values():
        siblings[setting.algorithm].append(setting.options)
    budgets = {tuple(map(setting.options.get, _BUDGET)) for setting in settings.values()}
    always = ["s", *(_BUDGET if len(budgets - {(None, None)}) > 1 else ())]
    short = {}
    for name, setting in settings.items():
        others = [options for options in siblings[setting.algorithm] if options]
        kept = [
            f"{setting.description.keyword_of(column)}={option_text(value)}"
            for column, value in setting.options.items()
            if column in always or any(options.get(column) != value for options in others)
            if column != OBJECTIVE.column
        ]
        label = setting.description.label
        words = [setting.algorithm if label is None else label, *kept]
        # A setting without a run has no option columns yet.
        short[name] = " ".join(filter(None, words)) if setting.options else name
    uses = Counter(short.values())
    return {name: label if uses[label] == 1 else name for name, label in short.items()}


def is_one_optimal(setting: Setting) -> bool:
    """One descent to a 1-optimum: the baseline unless another is chosen."""
    return setting.s == 1 and not setting.description.needs_limit


def baselines_for(setting: Setting | None, settings: Settings, among: Iterable[str]) -> list[str]:
    """The 1-optimal settings, from the one most like this one to the least."""
    wanted = {"init": RANDOM, "strategy": "first"} | (setting.options if setting else {})

    def unlikeness(name: str) -> tuple[bool, bool, int]:
        theirs = settings[name].options
        differences = len(set(theirs.items()) ^ set(wanted.items()))
        return (
            theirs["init"] != wanted["init"],
            theirs["strategy"] != wanted["strategy"],
            differences,
        )

    return sorted((name for name in among if is_one_optimal(settings[name])), key=unlikeness)


def one_begins_the_other(first: Setting, second: Setting) -> bool:
    return all(a == b for a, b in zip(first.stages, second.stages, strict=False))


def budget_of(setting: Setting) -> str:
    """As a label has it; empty if there is none."""
    given = ((column, setting.options.get(column)) for column in _BUDGET)
    return " ".join(
        f"{column}={option_text(value)}" for column, value in given if value is not None
    )


def swept_budgets(settings: Settings) -> list[str]:
    """All budgets, from the least; but only if some setting was run with several of them."""
    alike = defaultdict(set)
    for setting in settings.values():
        others = frozenset(item for item in setting.options.items() if item[0] not in _BUDGET)
        alike[setting.algorithm, others].add(budget_of(setting))
    if all(len(budgets - {""}) < 2 for budgets in alike.values()):
        return []
    rising = sorted(settings.values(), key=lambda s: [sortable(s.options.get(c)) for c in _BUDGET])
    return list(filter(None, dict.fromkeys(map(budget_of, rising))))
