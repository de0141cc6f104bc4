"""From results folders to a study."""

from collections.abc import Sequence

import pandas as pd

from flowshop.errors import InputError
from flowshop.instances.catalogue import distinguish_names
from flowshop.instances.references import References
from flowshop.problem.checks import one_of
from flowshop.problem.objectives import OBJECTIVES
from flowshop.report.study import CELL, MEASURES, Study
from flowshop.store import reading
from flowshop.store.reading import Folder

Source = Study | Folder


def objectives_in(folders: Sequence[Folder]) -> list[str]:
    stored = {o for f in folders for o in reading.load_columns(f, ["objective"]).objective.unique()}
    if not stored:
        raise InputError(f"no finished runs in {', '.join(map(str, folders))} yet")
    return [name for name in OBJECTIVES if name in stored]


def _merged_runs(folders: Sequence[Folder], objective: str) -> pd.DataFrame:
    frames = [reading.load_columns(f, MEASURES).assign(folder=k) for k, f in enumerate(folders)]
    text = frames[0].select_dtypes(exclude="number").columns
    runs = pd.concat(frames, ignore_index=True).astype(dict.fromkeys(text, "category"))
    return runs[runs.objective == objective].drop_duplicates([*CELL, "seed"], ignore_index=True)


def load_study(
    *folders: Folder, best_known: Folder | None = None, objective: str | None = None
) -> Study:
    """Merge results folders; a run that several hold counts once.

    Deviations use the best-known values stored with the runs (the lowest, if they differ),
    unless `best_known` names a built-in column or a CSV file. A study is of one `objective`,
    which must be named if the folders hold several.
    """
    if not folders:
        raise InputError("give at least one results folder")
    stored = objectives_in(folders)
    objective = one_of("objective", objective or (stored[0] if len(stored) == 1 else None), stored)
    runs = _merged_runs(folders, objective)
    instances = {k: i for f in reversed(folders) for k, i in reading.stored_instances(f).items()}
    if lost := set(runs.fingerprint.unique()) - instances.keys():
        raise InputError(f"instances.parquet lacks {min(lost)}: run the sweep again to restore it")
    plan = pd.concat(map(reading.load_plan, folders)).query("objective == @objective")
    plan = plan.groupby([*CELL, "root_seed"]).max().reset_index()
    failures = pd.concat(map(reading.load_failures, folders)).drop_duplicates("run_id")
    reading.set_best_known(instances, runs)
    used = {*runs.fingerprint.unique(), *plan.fingerprint}
    measured = [instance for key, instance in instances.items() if key in used]
    distinguish_names(measured, {})
    if best_known is not None:
        measured = References(best_known, [objective]).apply(measured)
        runs = runs.drop(columns=["best_known", "best_known_source"])
    return Study(
        runs,
        measured,
        plan,
        failures[failures.objective == objective],
        folders,
        settings={n: s for folder in folders for n, s in reading.load_settings(folder).items()},
        objective=objective,
    )


def as_study(source: Source) -> Study:
    return source if isinstance(source, Study) else load_study(source)
