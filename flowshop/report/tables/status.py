"""How far a sweep has got, read from its folder alone."""

import time

import pandas as pd

from flowshop.report.study.settings import in_order
from flowshop.search.setting import Setting
from flowshop.store import reading
from flowshop.store.lease import STALE_SECONDS, owner_of
from flowshop.store.reading import Folder
from flowshop.text import duration


def status_table(folder: Folder) -> pd.DataFrame:
    """By setting, of all the runs that any command has asked for."""
    counts = {
        "planned": reading.load_plan(folder).groupby("setting").starts.sum(),
        "done": reading.load_columns(folder, ["setting"]).setting.astype(str).value_counts(),
        "failed": reading.load_failures(folder).setting.value_counts(),
    }
    table = pd.DataFrame(counts).fillna(0).astype(int)
    table["missing"] = (table.planned - table.done - table.failed).clip(lower=0)
    stored = reading.load_settings(folder)
    table = table.loc[in_order({n: stored.get(n) or Setting.named(n) for n in table.index})]
    table.loc["all"] = table.sum()
    return table.rename_axis("setting").reset_index()


def activity(folder: Folder) -> str:
    if not (owner := owner_of(reading.results_folder(folder))):
        return "no sweep is running"
    silence = time.time() - owner.beat
    if owner.is_alive is not False and silence < STALE_SECONDS:
        return f"a sweep is running: {owner}"
    if owner.is_alive:
        return f"a sweep is running, but has stood still for {duration(silence)}: {owner}"
    return f"no sweep is running: the last one, {owner}, fell silent {duration(silence)} ago"
