"""Running one sweep: the pool works on a thread, while the main thread saves and hears signals."""

from contextlib import suppress
from threading import Event
from typing import Any

from flowshop.errors import SweepError
from flowshop.planning.planned_sweep import PlannedSweep
from flowshop.runner.cluster.connection import head_address, is_listening
from flowshop.runner.dealing.backlog import Backlog
from flowshop.runner.dealing.sweep_work import SweepWork
from flowshop.runner.pool.pool import Limits, Pool
from flowshop.runner.pool.thread import PoolThread
from flowshop.runner.progress import ProgressReport
from flowshop.runner.worker.execution import Outcome
from flowshop.store.survey import Survey
from flowshop.store.writing import Writer
from flowshop.text import say

_FAILURES_SHOWN = 10
# Ray ends the whole process after a minute without its head.
_SUSPICIOUS_SECONDS, _HOPELESS_SECONDS, _CLOSING_SECONDS = 3, 45, 2


def _check_head(head: str, silence: float) -> None:
    if silence > _HOPELESS_SECONDS or (silence > _SUSPICIOUS_SECONDS and not is_listening(head)):
        raise SweepError(f"the head of the Ray cluster at {head} has died or cannot be reached")


def supervise(
    planned: PlannedSweep, found: Survey, writer: Writer, progress: ProgressReport, stop: Event
) -> dict[str, str]:
    """Returns the CPU models of the hosts that took part."""

    def on_outcome(outcome: Outcome) -> None:
        writer.add_runs(outcome.runs, outcome.traces)
        progress.advance(outcome.runs.num_rows)

    def on_failure(failure: dict[str, Any]) -> None:
        writer.add_failure(failure)
        planned.failures.append(failure)
        if len(planned.failures) <= _FAILURES_SHOWN:
            say("failed: {setting} on {instance}, start {start}: {reason}".format(**failure))

    def work() -> None:
        try:
            while pool.has_work and not closing.is_set():
                pool.step()
        finally:
            pool.close()

    thread, closing, head = PoolThread(), Event(), head_address()
    sweep, tell = planned.sweep, thread.to_main(say)
    backlog = Backlog(planned.groups, found, thread.to_main(on_failure), tell, writer.failed_runs)
    listeners = thread.to_main(on_outcome), thread.to_main(progress.show)
    source = SweepWork(planned, backlog, writer.invocation, *listeners)
    pool = Pool(source, Limits(sweep.workers, sweep.patience, bool(sweep.address)), tell)
    thread.start(work)
    try:
        while not (thread.is_over or stop.is_set()):
            thread.serve()
            writer.save_if_due()
            _check_head(head, thread.silence)
    except Exception:
        _check_head(head, _SUSPICIOUS_SECONDS + 1)  # which would be the cause
        raise
    finally:
        closing.set()
        with suppress(Exception):  # the reason for stopping is known already
            thread.finish(_CLOSING_SECONDS)
        writer.save()
    planned.given_up = backlog.given_up
    return pool.hosts
