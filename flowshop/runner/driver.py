"""Carrying jobs out, one after another on one Ray."""

from contextlib import ExitStack
from typing import Any

from flowshop._version import VERSION
from flowshop.planning.config import Sweep
from flowshop.planning.job import Job
from flowshop.planning.plan import give_cautions
from flowshop.runner.connection import ray_session
from flowshop.runner.progress import ProgressReport
from flowshop.runner.provenance import build, provenance
from flowshop.runner.signals import interrupt_at_once, interrupt_later
from flowshop.store.lease import locked
from flowshop.store.writing import Writer, set_aside
from flowshop.text import say, stdout_to_stderr


class Driver(ExitStack):
    """Starts Ray when the first job needs it, and keeps it for the next."""

    def __init__(self, jobs: list[Job]) -> None:
        super().__init__()
        self._most_workers = max((job.sweep.workers or 0 for job in jobs), default=0) or None
        self.enter_context(stdout_to_stderr())  # where Ray would put some of its messages
        self._session = self.enter_context(ExitStack())
        self._addresses: list[str | None] = []

    def __exit__(self, *details: Any) -> bool:
        with interrupt_later():  # a second Ctrl-C must not leave processes behind
            return bool(super().__exit__(*details))

    def _connect(self, sweep: Sweep) -> None:
        if self._addresses[-1:] != [sweep.address]:
            self._session.close()
            with interrupt_at_once():
                self._session.enter_context(ray_session(sweep.address, self._most_workers))
            self._addresses.append(sweep.address)

    def carry_out(self, job: Job) -> None:
        sweep = job.sweep
        with interrupt_at_once():
            if sweep.address and not sweep.output.exists():
                self._connect(sweep)  # a wrong address leaves no folder behind
            with locked(sweep.output) as lease:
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
                writer = Writer(sweep.output, found.columns, lease)
                writer.record_instances(job.instances)
                writer.record_plan([group.planned for group in job.groups])
                writer.record_invocation(_storable(sweep.config), provenance())
                if missing:
                    self._connect(sweep)
                    from flowshop.runner.shift import work_off  # imports Ray, so only now

                    with interrupt_later() as stop, ProgressReport(done, job.runs) as progress:
                        hosts = {"workers": work_off(job, found, writer, progress, stop)}
                        writer.record_invocation(_storable(sweep.config), provenance() | hosts)


def _storable(value: Any) -> Any:
    """Python objects are only named here; instances are stored whole beside the runs."""
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_storable(item) for item in value]
    value = getattr(value, "__name__", value) if callable(value) else value
    return value if type(value) in (bool, int, float, str, type(None)) else f"{value!s:.80}"
