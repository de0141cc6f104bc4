"""The trials of a Hydra sweeper that chooses each job by the results of those before."""

import math
import shlex
from contextlib import ExitStack
from typing import Any

from flowshop.config.composition import Config
from flowshop.errors import InputError
from flowshop.sweeps import rows_of, start_ray
from flowshop.text import printable


class Trials(ExitStack):
    """They share one Ray and its workers."""

    def __init__(self) -> None:
        super().__init__()
        self._done: list[tuple[float, list[str]]] = []

    def run(self, config: Config, overrides: list[str]) -> float:
        from flowshop.report.tables.deviation import mean_deviation

        if config.get("dry_run"):
            raise InputError("this sweeper needs the results of its trials, so it has no dry run")
        if not self._done:
            self.enter_context(start_ray(config.get("address"), config.get("workers")))
        self._done.append((mean_deviation(rows_of(config)), overrides))
        return self._done[-1][0]

    def __exit__(self, *details: Any) -> bool:
        deviation, overrides = min(self._done, default=(math.nan, []))
        if self._done:
            varied = [o for o in overrides if any(o not in others for _, others in self._done)]
            best = f"{deviation:.4f} % with {shlex.join(varied or overrides)}"
            print(printable(f"the best of {len(self._done)} trials: {best}"))
        return bool(super().__exit__(*details))
