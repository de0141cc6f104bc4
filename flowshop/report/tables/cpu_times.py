"""What the two sides of a comparison cost."""

from typing import Any

import numpy as np
import pandas as pd

COLUMNS = ["cpu_seconds", "rival_cpu_seconds", "costs", "overruns"]
EQUAL, EQUAL_BUDGETS = "equal", "equal budgets"
_TOLERANCE = 1.1
_LEAST_SECONDS = 1e-9


def compared(tested: pd.DataFrame, rival: pd.DataFrame) -> dict[str, Any]:
    """Of two settings' cells, which list the same instances in the same order."""
    ours, theirs = (cells.cpu_seconds.to_numpy().clip(_LEAST_SECONDS) for cells in (tested, rival))
    overruns = int(tested.overruns.sum() + rival.overruns.sum())
    if not len(tested):
        return {"costs": "", "overruns": 0}
    logarithms = np.log(ours / theirs)
    budgets = tested.budget.to_numpy(), rival.budget.to_numpy()
    if np.abs(logarithms).mean() <= np.log(_TOLERANCE):
        verdict = EQUAL
    elif np.isfinite(budgets).all() and np.allclose(*budgets, atol=0) and not overruns:
        verdict = EQUAL_BUDGETS  # one of them stopped early, at a proved optimum for example
    else:
        verdict = f"unequal: {float(f'{np.exp(logarithms.mean()):.2g}'):g} times the rival's"
    return dict(zip(COLUMNS, (ours.mean(), theirs.mean(), verdict, overruns), strict=True))


def are_equal(tested: pd.DataFrame, rival: pd.DataFrame) -> bool:
    return compared(tested, rival)["costs"] in (EQUAL, EQUAL_BUDGETS)
