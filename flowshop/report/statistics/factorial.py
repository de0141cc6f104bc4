"""Settings that cross options: main effects, interactions and an analysis of variance.

The response is an instance's mean deviation under a setting, and every instance meets every
setting. Instances differ in how they respond to an option, so an effect is tested against its
interaction with the instances, as in an analysis of repeated measures.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import Study, common
from flowshop.search.setting import CODE, Setting, option_text

_ANOVA_COLUMNS = [
    *("algorithm", "source", "df", "sum_of_squares", "F", "p", "note"),
    *("error_df", "error_sum_of_squares"),
]
_ROUNDING = 1e-18  # a sum of squares below this is no variation
_EFFECT_COLUMNS = ["algorithm", "option", "level", "mean_rpd", "effect", "lsd95"]


class Design(NamedTuple):
    algorithm: str
    levels: dict[str, list[str]]  # of each factor, in their natural order
    data: pd.DataFrame  # a row for each instance and setting, and a column for each factor
    note: str  # why it cannot be analysed, if so

    @property
    def terms(self) -> list[tuple[str, ...]]:
        """Without all combinations, only the means of single options say anything."""
        sizes = () if self.data.empty else (1,) if self.note else (1, 2)
        return [term for size in sizes for term in itertools.combinations(self.levels, size)]


def _values(setting: Setting, columns: list[str]) -> list[Any]:
    """A name leaves some values out, such as the published ones of `ig_classic`."""
    unnamed = {option.column: option.unnamed[0] for option in setting.description.options}
    return [setting.options.get(column, unnamed.get(column)) for column in columns]


def _sorted_texts(values: set[Any]) -> list[str]:
    in_order = sorted(values, key=lambda value: (value is None, isinstance(value, str), value))
    return list(map(option_text, in_order))


def _name(study: Study, name: str) -> str:
    """Of a setting's algorithm as the labels have it, and of its build if there are several."""
    setting, words = study._settings[name], study._labels[name].split(" ")
    stem = " ".join(word for word in words if "=" not in word) or setting.description.name
    builds = {
        s.options.get(CODE) for s in study._settings.values() if s.algorithm == setting.algorithm
    }
    return f"{stem} {CODE}={setting.options[CODE]}" if len(builds - {None}) > 1 else stem


def _design(study: Study, names: list[str]) -> Design | None:
    settings = [study._settings[name] for name in names]
    named = (column for setting in settings for column in setting.options)
    columns = list(dict.fromkeys([*(o.column for o in settings[0].description.options), *named]))
    values = pd.DataFrame([_values(s, columns) for s in settings], names, columns, dtype=object)
    varying, description = [c for c in columns if len(set(values[c])) > 1], settings[0].description
    if len(varying) < 2:
        return None
    levels = {
        description.keyword_of(column): _sorted_texts(set(values[column])) for column in varying
    }
    texts = (
        values[varying].map(option_text).set_axis([f"x{k}" for k in range(len(varying))], axis=1)
    )
    cells = common(study._comparable[study._comparable.setting.isin(names)])
    data = cells[["fingerprint", "setting", "mean_rpd"]].join(texts, on="setting")
    data = data[data.groupby("fingerprint").mean_rpd.transform(lambda v: np.isfinite(v).all())]
    note = ""
    if len(names) < (size := math.prod(map(len, levels.values()))):
        note = f"only {len(names)} of the {size} combinations of {' and '.join(levels)} were run"
    elif data.fingerprint.nunique() < 2:
        note = "it needs two instances on which every combination has runs"
    return Design(_name(study, names[0]), levels, data, note)


def designs(study: Study) -> Iterator[Design]:
    """For each algorithm whose settings differ in two options or more; the latest build first."""
    by_algorithm, done = defaultdict(list), set(study._comparable.setting)
    latest = study._runs.groupby("setting", observed=True).invocation.unique().map(max)
    for name, setting in study._settings.items():
        if name in done:
            by_algorithm[setting.algorithm, setting.options.get(CODE)].append(name)
    algorithms = [algorithm for algorithm, _ in by_algorithm]
    builds = sorted(by_algorithm, key=lambda key: max(latest[by_algorithm[key]]), reverse=True)
    builds.sort(key=lambda key: algorithms.index(key[0]))
    return filter(None, (_design(study, by_algorithm[key]) for key in builds))


def columns_of(design: Design, term: tuple[str, ...]) -> list[str]:
    return [f"x{list(design.levels).index(factor)}" for factor in term]


def _variation(data: pd.DataFrame, columns: list[str]) -> tuple[int, float]:
    """The degrees of freedom and the sum of squares of these factors' interaction.

    The design is balanced, so it is an alternating sum of the means over their subsets.
    """
    effect = (-1) ** len(columns) * data.mean_rpd.mean()
    for size in range(1, len(columns) + 1):
        for subset in itertools.combinations(columns, size):
            means = data.groupby(list(subset)).mean_rpd.transform("mean")
            effect = effect + (-1) ** (len(columns) - size) * means
    return math.prod(data[column].nunique() - 1 for column in columns), float((effect**2).sum())


def _test(design: Design, term: tuple[str, ...]) -> dict[str, Any]:
    from scipy import stats

    df, squares = _variation(design.data, columns_of(design, term))
    error_df, error = _variation(design.data, ["fingerprint", *columns_of(design, term)])
    ratio = squares / df / (error / error_df) if error > _ROUNDING else math.nan
    return {
        "source": " x ".join(term),
        "df": df,
        "sum_of_squares": squares,
        "F": ratio,
        "p": stats.f.sf(ratio, df, error_df),
        "error_df": error_df,
        "error_sum_of_squares": error,
    }


def analysis(design: Design) -> pd.DataFrame:
    """The residual is all that the other rows leave, their errors included. No test uses it."""
    data, (df, squares) = design.data, _variation(design.data, ["fingerprint"])
    rows = [{"source": "instances", "df": df, "sum_of_squares": squares}]
    table = pd.DataFrame(rows + [_test(design, term) for term in design.terms])
    total = float(((data.mean_rpd - data.mean_rpd.mean()) ** 2).sum())
    rest = len(data) - 1 - table.df.sum(), max(0.0, total - table.sum_of_squares.sum())
    table.loc[len(table), ["source", "df", "sum_of_squares"]] = "residual", *rest
    return table.assign(algorithm=design.algorithm, note="")


def anova_table(study: Source) -> pd.DataFrame:
    """The analysis of variance of each algorithm whose settings cross options."""
    tables = [
        pd.DataFrame([{"algorithm": design.algorithm, "source": "", "note": design.note}])
        if design.note
        else analysis(design)
        for design in designs(as_study(study))
    ]
    return pd.concat(tables or [pd.DataFrame()], ignore_index=True).reindex(columns=_ANOVA_COLUMNS)


def means_of(design: Design, term: tuple[str, ...]) -> pd.DataFrame:
    """With half of the least significant difference: intervals that part differ at 5 %.

    Each pair of means has a paired t-test over the instances, and the widest of them counts.
    """
    from scipy import stats

    columns = columns_of(design, term)
    cells = design.data.groupby([*columns, "fingerprint"]).mean_rpd.mean().unstack()
    index = pd.MultiIndex.from_product([design.levels[factor] for factor in term])
    cells = cells.reindex(index if len(term) > 1 else index.get_level_values(0))
    values, instances = cells.to_numpy(), cells.shape[1]
    if design.note:
        return pd.DataFrame({"mean_rpd": cells.mean(axis=1), "lsd95": math.nan})
    spread = max((values - row).std(axis=1, ddof=1).max() for row in values)
    half = stats.t.ppf(0.975, instances - 1) * spread / math.sqrt(instances) / 2
    return pd.DataFrame({"mean_rpd": cells.mean(axis=1), "lsd95": half})


def _effects(design: Design) -> Iterator[dict[str, Any]]:
    overall = design.data.mean_rpd.mean()
    main: dict[tuple[str, str], float] = {}
    for term in design.terms:
        for key, mean, half in means_of(design, term).itertuples():
            pairs = list(zip(term, key if len(term) > 1 else [key], strict=True))
            effect = mean - overall - sum(main[pair] for pair in pairs if len(term) > 1)
            main |= {pairs[0]: effect} if len(term) == 1 else {}
            names = design.algorithm, " x ".join(term), " x ".join(level for _, level in pairs)
            yield dict(zip(_EFFECT_COLUMNS, (*names, mean, effect, half), strict=True))


def effects_table(study: Source) -> pd.DataFrame:
    """The mean at each level of an option and of two, and its main effect or interaction."""
    rows = [row for design in designs(as_study(study)) for row in _effects(design)]
    return pd.DataFrame(rows, columns=_EFFECT_COLUMNS)
