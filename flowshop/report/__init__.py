"""Tables, statistics and figures from stored results; docs/reports.md explains them.

Each function takes a `Study` from `load_study`, the path of one results folder, or the DataFrame
that `flowshop.run` returns.
"""

import importlib
from typing import Any

# Loaded on first use, so that a sweep's summary needs neither matplotlib nor SciPy.
_EXPORTS = {
    "study.study": ("Study",),
    "study.loading": ("load_study",),
    "tables.summaries": ("class_table", "instance_table", "baseline_table", "coverage_table"),
    "statistics.equal_time": ("equal_time_table",),
    "statistics.significance": ("significance_table",),
    "tables.arpd": ("arpd_table",),
    "tables.appendix": ("appendix_table",),
    "statistics.factorial": ("anova_table", "effects_table"),
    "tables.deviation": ("mean_deviation",),
    "figures.effects": ("effects_figure", "box_figure"),
    "statistics.ranks": ("friedman_table",),
    "figures.classes": (
        *("deviation_figure", "tradeoff_figure", "scaling_figure", "best_schedule_figure"),
    ),
    "figures.progress": ("convergence_figure", "target_figure"),
    "figures.comparisons": ("means_figure", "critical_difference_figure"),
    "output.bundle": ("write_report",),
}
_MODULES = {name: f"report.{module}" for module, names in _EXPORTS.items() for name in names}
_MODULES["gantt_chart"] = "schedules.gantt"
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'flowshop.report' has no attribute {name!r}")
    return getattr(importlib.import_module(f"flowshop.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
