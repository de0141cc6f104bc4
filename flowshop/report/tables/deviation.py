"""One number for a sweep, to be minimised by a tuner."""

import numpy as np
import pandas as pd

from flowshop.errors import InputError


def mean_deviation(runs: pd.DataFrame) -> float:
    """The mean % above the best-known values, of rows as `flowshop.run` returns them.

    An instance without such a value is measured against its lower bound. So no trial changes
    the measure of another. Each instance weighs the same.
    """
    if not isinstance(runs, pd.DataFrame) or runs.empty or "lower_bound" not in runs:
        raise InputError("mean_deviation takes the rows that flowshop.run returns")
    reference = runs.best_known.fillna(runs.lower_bound)
    if (unfit := ~(np.isfinite(reference) & (reference > 0))).any():
        raise InputError(
            f"{runs.instance[unfit].iloc[0]} has neither a best-known value nor a lower bound "
            "above 0 to measure against: give a CSV file as best_known"
        )
    deviations = 100 * (runs.value - reference) / reference
    return float(deviations.groupby(runs.fingerprint).mean().mean())
