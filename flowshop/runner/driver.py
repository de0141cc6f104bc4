"""Carrying sweeps out, one after another on one Ray."""

from contextlib import ExitStack
from threading import Event
from typing import Any

from flowshop._version import VERSION
from flowshop.config import kept_code
from flowshop.config.plan import give_cautions
from flowshop.config.planned_sweep import PlannedSweep
from flowshop.config.sweep import Sweep
from flowshop.cpus import granted_cpus
from flowshop.runner.cluster.connection import ray_session
from flowshop.runner.dealing.progress import SweepProgress
from flowshop.runner.provenance import build, provenance
from flowshop.runner.signals import interrupt_at_once, interrupt_later
from flowshop.store.lease import locked
from flowshop.store.survey import Survey
from flowshop.store.writing import Writer, set_aside
from flowshop.text import say, stdout_to_stderr


class Driver(ExitStack):
    """Starts Ray when the first sweep needs it, and keeps it for the next."""

    def __init__(self, sweeps: list[PlannedSweep]) -> None:
        super().__init__()
        asked = [planned.sweep.workers for planned in sweeps]
        self._most_workers = max(count or granted_cpus() for count in asked) if any(asked) else None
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

    def carry_out(self, planned: PlannedSweep) -> None:
        sweep = planned.sweep
        with interrupt_at_once():
            if sweep.address and not sweep.output.exists():
                self._connect(sweep)  # a wrong address leaves no folder behind
            with locked(sweep.output) as lease:
                found = planned.survey()
                for path, complaint in found.damaged.items():
                    kept = set_aside(sweep.output, path)
                    say(f"{complaint}: moved to {kept}; what it held is redone")
                missing = planned.missing(found)
                give_cautions([group for group in planned.groups if group.key in missing])
                done = planned.runs - missing.total()
                say(f"runs: {planned.runs:,}, already done: {done:,}")
                if missing:
                    planned.warn_of_mixing(found, VERSION, build())
                elif found.is_whole_for(planned.instances):
                    return  # and a folder of an earlier format stays as it is
                writer = Writer(sweep.output, found.columns, lease)
                writer.record_instances(planned.instances)
                starts = sweep.order_files.values()
                kept_code.keep(sweep.output, sweep.plugins.values(), starts, lease)
                writer.record_plan([group.planned for group in planned.groups])
                writer.record_invocation(_storable(sweep.config), provenance())
                if missing:
                    self._connect(sweep)
                    with interrupt_later() as stop, SweepProgress(done, planned.runs) as progress:
                        hosts = {"workers": _do_runs(planned, found, writer, progress, stop)}
                        writer.record_invocation(_storable(sweep.config), provenance() | hosts)


def _do_runs(
    planned: PlannedSweep, found: Survey, writer: Writer, progress: SweepProgress, stop: Event
) -> dict[str, str]:
    """Returns the CPU models of the hosts that took part."""
    from flowshop.runner.dealing.sweep_work import SweepWork  # these import Ray, so only now
    from flowshop.runner.pool.pool import Limits
    from flowshop.runner.pool.thread import PoolThread
    from flowshop.runner.supervision import supervise

    thread, sweep = PoolThread(), planned.sweep
    work = SweepWork(planned, found, writer, progress, thread.to_main)
    limits = Limits(sweep.workers, sweep.patience, bool(sweep.address))
    try:
        return supervise(work, limits, thread, stop, writer.save_if_due)
    finally:
        writer.save()
        planned.given_up = work.backlog.given_up


def _storable(value: Any) -> Any:
    """Python objects are only named here; instances are stored whole beside the runs."""
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_storable(item) for item in value]
    value = getattr(value, "__name__", value) if callable(value) else value
    return value if type(value) in (bool, int, float, str, type(None)) else f"{value!s:.80}"
