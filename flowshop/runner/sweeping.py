"""Doing the missing runs of one sweep, on a Ray that is up."""

from collections.abc import Callable
from threading import Event
from typing import Any

from flowshop.config.planned_sweep import PlannedSweep
from flowshop.runner.dealing.backlog import Backlog
from flowshop.runner.dealing.sweep_work import SweepWork
from flowshop.runner.pool.pool import Limits
from flowshop.runner.pool.thread import PoolThread
from flowshop.runner.progress import SweepProgress
from flowshop.runner.supervision import supervise
from flowshop.runner.worker.execution import Outcome
from flowshop.store.survey import Survey
from flowshop.store.writing import Writer
from flowshop.text import say

_FAILURES_SHOWN = 10


def sweep_work(
    planned: PlannedSweep,
    found: Survey,
    writer: Writer,
    progress: SweepProgress,
    to_main: Callable[[Callable[..., None]], Callable[..., None]],
) -> SweepWork:
    def on_outcome(outcome: Outcome) -> None:
        writer.add_runs(outcome.runs, outcome.traces)
        progress.advance(outcome.runs.num_rows)

    def on_failure(failure: dict[str, Any]) -> None:
        writer.add_failure(failure)
        planned.failures.append(failure)
        if len(planned.failures) <= _FAILURES_SHOWN:
            say("failed: {setting} on {instance}, start {start}: {reason}".format(**failure))

    backlog = Backlog(planned.groups, found, to_main(on_failure), to_main(say), writer.failed_runs)
    listeners = to_main(on_outcome), to_main(progress.show)
    return SweepWork(planned, backlog, writer.invocation, *listeners)


def do_runs(
    planned: PlannedSweep, found: Survey, writer: Writer, progress: SweepProgress, stop: Event
) -> dict[str, str]:
    """Returns the CPU models of the hosts that took part."""
    thread, sweep = PoolThread(), planned.sweep
    work = sweep_work(planned, found, writer, progress, thread.to_main)
    limits = Limits(sweep.workers, sweep.patience, bool(sweep.address))
    try:
        return supervise(work, limits, thread, stop, writer.save_if_due)
    finally:
        writer.save()
        planned.given_up = work.backlog.given_up
