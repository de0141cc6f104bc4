"""From results folders, or from the rows of a sweep, to a study."""

import os
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from flowshop.errors import InputError, InputWarning
from flowshop.instances.built_in.known import variant_of
from flowshop.instances.catalogue import with_distinct_names
from flowshop.instances.references import References
from flowshop.problem.checks import one_of
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import OBJECTIVES
from flowshop.problem.shops.base import ORDINARY
from flowshop.problem.shops.reentrant import REENTRANT
from flowshop.report.study.choice import Names
from flowshop.report.study.classes import By, checked_by, family_of
from flowshop.report.study.pooling import pool, pooled
from flowshop.report.study.study import CELL, MEASURES, Study, settings_in
from flowshop.store import reading
from flowshop.store.reading import Folder

Results: TypeAlias = Folder | pd.DataFrame
Source: TypeAlias = Study | Results
DEVIATIONS = "percent", "index"


def _folder_of(results: Results) -> Path:
    if isinstance(results, str | os.PathLike):
        return reading.results_folder(results)
    if not isinstance(results, pd.DataFrame):
        raise InputError(f"expected a results folder or the rows of a sweep, not {results!r:.60}")
    if reading.FOLDER not in results.attrs or not {*MEASURES, "root_seed"} <= set(results):
        raise InputError(
            "this DataFrame is not whole rows from one call of flowshop.run or load_results: give "
            "the results folder, or several frames one by one to report.load_study"
        )
    return reading.results_folder(results.attrs[reading.FOLDER])


def _columns(results: Results, columns: list[str]) -> pd.DataFrame:
    if isinstance(results, pd.DataFrame):
        return results[columns]
    return reading.load_columns(results, columns)


def _plan(results: Results) -> pd.DataFrame:
    """A frame stands for itself, so the rows that it leaves out are not missing."""
    if isinstance(results, pd.DataFrame):
        return results.groupby([*CELL, "root_seed", "objective"]).size().reset_index(name="starts")
    return reading.load_plan(results)


def objectives_in(sources: Sequence[Results]) -> list[str]:
    folders = ", ".join(str(_folder_of(source)) for source in sources)
    stored = {o for source in sources for o in _columns(source, ["objective"]).objective.unique()}
    if not stored:
        raise InputError(f"no finished runs in {folders} yet")
    return [name for name in OBJECTIVES if name in stored] + sorted(stored - OBJECTIVES.keys())


def _stored_instances(folders: list[Path]) -> dict[str, Instance]:
    return {k: i for f in reversed(folders) for k, i in reading.stored_instances(f).items()}


def studies_in(sources: Sequence[Results], by: Sequence[str] = ()) -> list[tuple[str, str]]:
    """Each shop and objective that has runs, with the ordinary shop and the makespan first."""
    objectives, pairs = objectives_in(sources), set()
    instances = _stored_instances(list(map(_folder_of, sources)))
    for source in sources:
        keys = _columns(source, ["fingerprint", "objective"]).drop_duplicates()
        if lost := set(keys.fingerprint) - instances.keys():
            raise InputError(
                f"instances.parquet lacks {min(lost)}: run the sweep again to restore it"
            )
        pairs |= {
            (family_of(variant_of(instances[key]), by), objective)
            for key, objective in keys.to_numpy()
        }
    return sorted(pairs, key=lambda pair: (pair[0] != ORDINARY, pair[0], objectives.index(pair[1])))


def full_name(objective: str, stored: list[str]) -> str:
    """A user's objective needs its hash only where there are several."""
    matches = [name for name in stored if name.partition("@")[0] == objective]
    return matches[0] if len(matches) == 1 else objective


def full_shop(shop: str | None, studies: list[tuple[str, str]]) -> str | None:
    """Earlier releases counted the re-entrant shop as ordinary, so it still answers to that."""
    stored = {variant for variant, _ in studies}
    return (
        REENTRANT if shop == ORDINARY and ORDINARY not in stored and REENTRANT in stored else shop
    )


def _chosen(name: str, given: str | None, stored: list[str]) -> str:
    if given is None and len(stored) > 1:
        advice = f"showing {stored[0]} only: for {', '.join(stored[1:])}, give load_study {name}"
        warnings.warn(advice, InputWarning, 3)
    return one_of(name.split()[1], given or stored[0], stored)


def _merged(sources: Sequence[Results]) -> list[pd.DataFrame]:
    """The runs, the plan and the failures."""
    frames = [_columns(source, MEASURES).assign(folder=k) for k, source in enumerate(sources)]
    text = frames[0].select_dtypes(exclude="number").columns
    runs = pd.concat(frames, ignore_index=True).astype(dict.fromkeys(text, "category"))
    plan = pd.concat(map(_plan, sources)).groupby([*CELL, "root_seed"]).max().reset_index()
    failures = pd.concat(reading.load_failures(_folder_of(source)) for source in sources)
    failures = failures.drop_duplicates("run_id").merge(plan[CELL].drop_duplicates())
    return [runs.drop_duplicates([*CELL, "seed"]), plan, failures]


def _where(tables: list[pd.DataFrame], column: str, values: list[str]) -> list[pd.DataFrame]:
    return [table[table[column].isin(values)].reset_index(drop=True) for table in tables]


def load_study(
    *sources: Results | Sequence[Results],
    best_known: Folder | None = None,
    objective: str | None = None,
    shop: str | None = None,
    baseline: str | None = None,
    only: str | Sequence[str] | None = None,
    rename: Mapping[str, str] | Sequence[str] = (),
    by: By = None,
    deviation: str | None = None,
) -> Study:
    """Merge results folders, or frames from `flowshop.run`; a run that several hold counts once.

    Deviations use the best-known values stored with the runs (the lowest, if they differ), and
    today's where those came from our own tables. `best_known` may name a built-in column or a
    CSV file instead. A study is of one `objective` and one `shop`. If the folders hold several,
    the default is the first, with a warning. `baseline`, `only` and the keys of `rename` name
    settings by their labels, or by their algorithm. Two builds of a user's algorithm are pooled if
    `rename` gives both the same name. `by` names what parts the instances into classes, and
    `deviation` is percent or index.
    """
    listed: list[Any] = [
        s for source in sources for s in (source if isinstance(source, list | tuple) else [source])
    ]
    if not listed:
        raise InputError("give at least one results folder")
    by, deviation = checked_by(by), deviation and one_of("deviation", deviation, DEVIATIONS)
    studies, folders = studies_in(listed, by), list(map(_folder_of, listed))
    objectives, shop = objectives_in(listed), full_shop(shop, studies)
    objective = objective and full_name(objective, objectives)
    of_the_shop = [name for name in objectives if (shop, name) in studies]
    objective = _chosen("an objective", objective, of_the_shop or objectives)
    shop = _chosen("a shop", shop, [name for name, other in studies if other == objective])
    stored = {
        k: i for k, i in _stored_instances(folders).items() if family_of(variant_of(i), by) == shop
    }
    tables = _where(_merged(listed), "objective", [objective])
    runs, plan, failures = _where(tables, "fingerprint", list(stored))
    known = {n: s for folder in folders for n, s in reading.load_settings(folder).items()}
    names = Names(settings_in(runs, plan, known))
    renamed = names.renamed(rename)
    stands_for, remarks = pooled(renamed, known), list[str]()
    if stands_for:
        runs, plan, failures, remarks = pool(runs, plan, failures, stands_for, renamed, known)
    if baseline is not None:
        new_names = {label: name for name, label in renamed.items()}
        baseline = new_names.get(baseline) or names.one_of("baseline", baseline)
        baseline = stands_for.get(baseline, baseline)
    if only is not None:
        kept = [stands_for.get(name, name) for name in names.chosen(only)]
        kept += filter(None, [baseline])
        runs, plan, failures = _where([runs, plan, failures], "setting", kept)
        if runs.empty:
            raise InputError(f"only: no run of {only!r} has finished yet")
    used = {*runs.fingerprint.unique(), *plan.fingerprint}
    instances = with_distinct_names([i for key, i in stored.items() if key in used], {})
    instances, corrections = reading.with_best_known(instances, runs)
    if best_known is not None:
        corrections = []
        instances = References(best_known, [objective]).apply(instances)
        runs = runs.drop(columns=["best_known", "best_known_source"])
    study = Study(
        runs,
        instances,
        plan,
        failures,
        folders,
        settings=known,
        objective=objective,
        baseline=baseline,
        renamed=renamed,
        corrections=corrections,
        remarks=remarks,
        by=by,
        as_index=deviation == "index" if deviation else None,
    )
    for label, uses in Counter(study._labels[name] for name in study._settings).items():
        if uses > 1 or not label:
            raise InputError(f"rename: each setting needs a name of its own, unlike {label!r}")
    return study


def as_study(source: Source, by: By = None) -> Study:
    if not isinstance(source, Study):
        return load_study(source, by=by)
    return source._changed(_by=checked_by(by)) if by else source
