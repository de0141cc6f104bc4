"""Settings that cross options: main effects, interactions and an analysis of variance.

The response is an instance's mean deviation under a setting, and the instances are blocks.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from flowshop.report.loading import Source, as_study
from flowshop.report.study import Study, common
from flowshop.search.setting import CODE, Setting, option_text

_ANOVA_COLUMNS = ["algorithm", "source", "df", "sum_of_squares", "F", "p", "note"]
_EFFECT_COLUMNS = ["algorithm", "option", "level", "mean_rpd", "effect", "lsd95"]


class Design(NamedTuple):
    algorithm: str
    levels: dict[str, list[str]]  # of each factor, in their natural order
    data: pd.DataFrame  # a row for each instance and setting, and a column for each factor
    note: str  # why it cannot be analysed, if so

    @property
    def terms(self) -> list[tuple[str, ...]]:
        return [own for size in (1, 2) for own in itertools.combinations(self.levels, size)]


def _values(setting: Setting, columns: list[str]) -> list[Any]:
    """A name leaves some values out, such as the published ones of `ig_classic`."""
    unnamed = {option.column: option.unnamed[0] for option in setting.description.options}
    return [setting.options.get(column, unnamed.get(column)) for column in columns]


def _sorted_texts(values: set[Any]) -> list[str]:
    in_order = sorted(values, key=lambda value: (value is None, isinstance(value, str), value))
    return list(map(option_text, in_order))


def _design(study: Study, names: list[str]) -> Design | None:
    settings = [study._settings[name] for name in names]
    named = (column for setting in settings for column in setting.options)
    columns = list(dict.fromkeys([*(o.column for o in settings[0].description.options), *named]))
    values = pd.DataFrame([_values(s, columns) for s in settings], names, columns, dtype=object)
    own, description = [c for c in columns if len(set(values[c])) > 1], settings[0].description
    if len(own) < 2:
        return None
    levels = {description.keyword_of(column): _sorted_texts(set(values[column])) for column in own}
    texts = values[own].map(option_text).set_axis([f"x{k}" for k in range(len(own))], axis=1)
    cells = common(study._comparable[study._comparable.setting.isin(names)])
    data = cells[["fingerprint", "setting", "mean_rpd"]].join(texts, on="setting")
    data = data[data.groupby("fingerprint").mean_rpd.transform(lambda v: np.isfinite(v).all())]
    note = ""
    if len(names) < (size := math.prod(map(len, levels.values()))):
        note = f"only {len(names)} of the {size} combinations of {' and '.join(levels)} were run"
    elif data.fingerprint.nunique() < 2:
        note = "it needs two instances on which every combination has runs"
    return Design(description.label or description.name, levels, data, note)


def designs(study: Study) -> Iterator[Design]:
    """One for each algorithm whose settings differ in two options or more."""
    by_algorithm, done = defaultdict(list), set(study._comparable.setting)
    for name, setting in study._settings.items():
        if name in done:
            by_algorithm[setting.algorithm, setting.options.get(CODE)].append(name)
    return filter(None, (_design(study, names) for names in by_algorithm.values()))


def columns_of(design: Design, term: tuple[str, ...]) -> list[str]:
    """Users' names of options stay out of the model's formula, which is evaluated."""
    return [f"x{list(design.levels).index(factor)}" for factor in term]


def analysis(design: Design) -> pd.DataFrame:
    """Higher interactions count as residual. It is balanced, so the terms' order has no effect."""
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    terms = [":".join(columns_of(design, term)) for term in design.terms]
    with np.errstate(all="ignore"):  # all settings may agree everywhere
        table = anova_lm(ols(f"mean_rpd ~ fingerprint + {' + '.join(terms)}", design.data).fit())
    table = table.rename(columns={"sum_sq": "sum_of_squares", "PR(>F)": "p"})
    if table.sum_of_squares.iloc[-1] < 1e-18:  # what is left is rounding
        table[["F", "p"]] = np.nan
    sources = ["instances", *(" x ".join(term) for term in design.terms), "residual"]
    return table.assign(source=sources, algorithm=design.algorithm, note="")


def anova_table(study: Source) -> pd.DataFrame:
    """The analysis of variance of each algorithm whose settings cross options."""
    tables = [
        pd.DataFrame([{"algorithm": own.algorithm, "source": "", "note": own.note}])
        if own.note
        else analysis(own)
        for own in designs(as_study(study))
    ]
    return pd.concat(tables or [pd.DataFrame()], ignore_index=True).reindex(columns=_ANOVA_COLUMNS)


def means_of(design: Design, term: tuple[str, ...], residual: pd.Series) -> pd.DataFrame:
    """With half of Fisher's least significant difference: intervals that part differ at 5 %."""
    from scipy import stats

    means = design.data.groupby(columns_of(design, term)).mean_rpd.agg(["mean", "size"])
    index = pd.MultiIndex.from_product([design.levels[factor] for factor in term])
    means = means.reindex(index if len(term) > 1 else index.get_level_values(0))
    half = stats.t.ppf(0.975, residual.df) * np.sqrt(residual.mean_sq / (2 * means["size"]))
    return pd.DataFrame({"mean_rpd": means["mean"], "lsd95": half})


def _effects(design: Design) -> Iterator[dict[str, Any]]:
    residual, overall = analysis(design).iloc[-1], design.data.mean_rpd.mean()
    main: dict[tuple[str, str], float] = {}
    for term in design.terms:
        for key, mean, half in means_of(design, term, residual).itertuples():
            pairs = list(zip(term, key if len(term) > 1 else [key], strict=True))
            effect = mean - overall - sum(main[pair] for pair in pairs if len(term) > 1)
            main |= {pairs[0]: effect} if len(term) == 1 else {}
            names = design.algorithm, " x ".join(term), " x ".join(own for _, own in pairs)
            yield dict(zip(_EFFECT_COLUMNS, (*names, mean, effect, half), strict=True))


def effects_table(study: Source) -> pd.DataFrame:
    """The mean at each level of an option and of two, and its main effect or interaction."""
    rows = [row for own in designs(as_study(study)) if not own.note for row in _effects(own)]
    return pd.DataFrame(rows, columns=_EFFECT_COLUMNS)
