"""What a study shows, in a few plain sentences."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from flowshop.report.statistics.significance import LEVEL, RESTARTS
from flowshop.report.study.study import Study, common
from flowshop.report.tables import cpu_times
from flowshop.text import plain_number

_EQUAL = (cpu_times.EQUAL, cpu_times.EQUAL_BUDGETS)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _figures(row: Any) -> str:
    return f"{row.mean_rpd:z.2f} % in {plain_number(float(f'{row.cpu_seconds:.2g}'))} CPU s a run"


def _leaders(study: Study, tests: pd.DataFrame) -> Iterator[str]:
    cells = common(study._comparable)
    means = cells.groupby("label")[["mean_rpd", "cpu_seconds"]].mean().dropna()
    if means.empty:
        return
    first, *others = means.sort_values(["mean_rpd", "cpu_seconds"]).itertuples()
    count = cells.fingerprint.nunique()
    scope = f"the {count} instances" if count > 1 else cells.instance.iloc[0]
    scope += " that all settings share" if count < len(study._instances) else ""
    if not others:
        yield f"On {scope}, {first.Index} has a mean deviation of {_figures(first)}."
        return
    yield (
        f"On {scope}, {first.Index} has the lowest mean deviation, {_figures(first)}. "
        f"Next is {others[0].Index}, with {_figures(others[0])}."
    )
    pair = [first.Index, others[0].Index]
    for test in tests[tests.setting.isin(pair) & tests.rival.isin(pair)].itertuples():
        if test.note:
            yield f"Between these two there is {test.note}."
            continue
        ahead = test.setting if test.advantage > 0 else test.rival
        verdict = f"significant, in favour of {ahead}" if test.p_holm < LEVEL else "not significant"
        cost = "Their costs are equal" if test.costs in _EQUAL else "Their CPU times differ"
        shared = f", on the {test.instances} instances that they share,"
        wider = shared if test.instances > count else ""
        yield f"The difference between the two{wider} is {verdict} ({_p(test.p_holm)}). {cost}."


def _in_equal_time(study: Study, tests: pd.DataFrame) -> Iterator[str]:
    baseline = study._labels.get(study._baseline or "")
    outcomes: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for test in tests[tests.p_holm.notna() & tests.costs.isin(_EQUAL)].itertuples():
        setting, rival, advantage = test.setting, test.rival, test.advantage
        if setting == baseline and not rival.endswith(RESTARTS):
            setting, rival, advantage = rival, setting, -advantage
        if rival == baseline or rival.endswith(RESTARTS):
            outcome = "better" if advantage > 0 else "worse"
            outcome = outcome if test.p_holm < LEVEL else "not significantly different"
            if test.instances < len(study._instances):
                setting += f" (on {test.instances} instances)"
            outcomes[rival.removesuffix(" in equal time")][outcome].append(setting)
    for rival, groups in outcomes.items():
        parts = [
            f"{_listed(names)} {'are' if names[1:] else 'is'} {o}" for o, names in groups.items()
        ]
        yield f"Against {rival} in equal time, {'; '.join(parts)}."


def conclusions(study: Study, tests: pd.DataFrame, ranks: pd.DataFrame) -> list[str]:
    """From the tables of significance and of Friedman's test."""
    if study._by_budget:
        return [
            f"At {budget}: {sentence}"
            for budget, part in study._by_budget.items()
            for sentence in conclusions(part, *(t[t.budget == budget] for t in (tests, ranks)))
        ]
    sentences = [*_leaders(study, tests), *_in_equal_time(study, tests)]
    if tests.least_p.min() >= LEVEL:
        sentences.append(
            f"There are too few instances for any of the {tests.p.count()} tests of pairs to find "
            f"a difference: the least possible {_p(tests.least_p.min())}."
        )
    for p in ranks.p[ranks.note == ""][:1]:  # what holds by construction is no finding
        finding = "a" if p < LEVEL else "no"
        sentences.append(
            f"Friedman's test finds {finding} difference among the settings ({_p(p)})."
        )
    return sentences
