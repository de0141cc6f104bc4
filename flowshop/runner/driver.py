"""Carrying jobs out, one after another on one Ray."""

from contextlib import ExitStack
from threading import Event
from typing import Any

from flowshop._version import VERSION
from flowshop.planning.config import Sweep
from flowshop.planning.job import Job
from flowshop.planning.plan import give_cautions
from flowshop.runner.backlog import Backlog
from flowshop.runner.connection import ray_session
from flowshop.runner.execution import Outcome
from flowshop.runner.progress import ProgressReport
from flowshop.runner.provenance import build, provenance
from flowshop.runner.signals import interrupt_at_once, interrupt_later
from flowshop.runner.warm_up import sample_runs
from flowshop.store.survey import Survey
from flowshop.store.writing import Writer, locked, set_aside
from flowshop.text import say

_FAILURES_SHOWN = 10


class Driver(ExitStack):
    """Starts Ray when the first job needs it, and keeps it for the next."""

    def __init__(self, jobs: list[Job]) -> None:
        super().__init__()
        self._most_workers = max((job.sweep.workers or 0 for job in jobs), default=0) or None
        self._session = self.enter_context(ExitStack())
        self._addresses: list[str | None] = []

    def __exit__(self, *details: Any) -> bool:
        with interrupt_later():  # a second Ctrl-C must not leave processes behind
            return bool(super().__exit__(*details))

    def _connect(self, sweep: Sweep) -> None:
        if self._addresses[-1:] != [sweep.address]:
            self._session.close()
            say(f"joining the Ray cluster at {sweep.address}" if sweep.address else "starting Ray")
            with interrupt_at_once():
                self._session.enter_context(ray_session(sweep.address, self._most_workers))
            self._addresses.append(sweep.address)

    def carry_out(self, job: Job) -> None:
        sweep = job.sweep
        with interrupt_at_once():
            if sweep.address and not sweep.output.exists():
                self._connect(sweep)  # a wrong address leaves no folder behind
            with locked(sweep.output):
                found = job.survey()
                for path, complaint in found.damaged.items():
                    kept = set_aside(sweep.output, path)
                    say(f"{complaint}: moved to {kept}; what it held is redone")
                missing = job.missing(found)
                give_cautions([group for group in job.groups if group.key in missing])
                done = job.runs - missing.total()
                say(f"runs: {job.runs:,}, already done: {done:,}")
                if missing:
                    job.warn_of_mixing(found, VERSION, build())
                elif found.is_whole_for(job.instances):
                    return  # and a folder of an earlier format stays as it is
                writer = Writer(sweep.output, found.columns)
                writer.record_instances(job.instances)
                writer.record_plan([group.planned for group in job.groups])
                writer.record_invocation(_storable(sweep.config), provenance())
                if missing:
                    self._connect(sweep)
                    with interrupt_later() as stop, ProgressReport(done, job.runs) as progress:
                        _work_off(job, found, writer, progress, stop)


def _storable(value: Any) -> Any:
    """Instances given as Python objects are named here and stored whole beside the runs."""
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_storable(item) for item in value]
    return value if type(value) in (bool, int, float, str, type(None)) else f"{value!s:.80}"


def _work_off(
    job: Job, found: Survey, writer: Writer, progress: ProgressReport, stop: Event
) -> None:
    from flowshop.runner.pool import Pool  # imports Ray, which `_connect` must do first

    def on_outcome(outcome: Outcome) -> None:
        writer.add_runs(outcome.runs, outcome.traces)
        progress.advance(outcome.runs.num_rows)

    def on_failure(failure: dict[str, Any]) -> None:
        writer.add_failure(failure)
        job.failures.append(failure)
        if len(job.failures) <= _FAILURES_SHOWN:
            say("failed: {setting} on {instance}, start {start}: {reason}".format(**failure))

    sweep, backlog = job.sweep, Backlog(job.groups, found, on_failure)
    preparation = (list(sweep.plugins.values()), sample_runs(job.groups))
    may_grow = sweep.address is not None
    pool = Pool(backlog, sweep.workers, may_grow, preparation, writer.invocation, on_outcome, say)
    try:
        while pool.has_work and not stop.is_set():
            pool.step()
            writer.save_if_due()
            progress.advance(0)
    finally:
        try:
            writer.save()
        finally:
            pool.close()
    writer.record_invocation(_storable(sweep.config), provenance() | {"workers": pool.hosts})
