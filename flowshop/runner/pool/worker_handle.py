"""A worker as the driver knows it."""

from dataclasses import dataclass, field
from typing import Any

from flowshop.runner.pool.liveness import Verdict, Vitals
from flowshop.runner.pool.work_source import WorkSource
from flowshop.search.result import COMPILING

_STARTS_IN_PATIENCE = 4
_SECONDS_OF_A_LONG_RUN = 5


@dataclass(eq=False)
class WorkerHandle:
    actor: Any
    source: WorkSource[Any]
    files: dict[str, bytes] = field(default_factory=dict)  # of users' code, that it was given
    # These three are known once the worker has started.
    host: str = ""
    node: str = ""
    pid: int = 0
    ready: bool = False
    batch: Any = None  # two workers that do the same work hold the very same object
    vitals: Vitals = field(default_factory=Vitals)
    told: str | None = None  # the trouble of which the user has been told

    @property
    def trouble(self) -> str | None:
        return self.vitals.trouble if self.node else None

    @property
    def task(self) -> str:
        if not self.batch:
            return "loading the code"
        return self.source.describe(self.batch, self.vitals.position)

    def verdict(self, patience: float) -> Verdict | None:
        if not self.node:  # it waits for a CPU or has stalled, and a new one is no worse off
            is_over = self.vitals.age > max(60, patience / _STARTS_IN_PATIENCE)
            return Verdict("it never started", False) if is_over else None
        limit = self.source.time_limit(self.batch, self.vitals.position) if self.batch else None
        return self.vitals.verdict(limit, patience)


def activity_of(workers: list[WorkerHandle], has_waiting_runs: bool) -> str:
    """What the pool is waiting for."""
    if stuck := sorted({worker.host for worker in workers if worker.trouble}):
        return f"waiting for {', '.join(stuck[:3])}"
    if not any(worker.node for worker in workers):
        return "waiting for a free CPU and a worker to start on it"
    working = [worker for worker in workers if worker.batch]
    if all(worker.vitals.position.compiling for worker in working) and any(
        worker.vitals.position.compiling for worker in workers
    ):
        return COMPILING
    if not any(worker.ready for worker in workers):
        return "loading the code"
    resting = [w for w in working if w.vitals.quiet > _SECONDS_OF_A_LONG_RUN]
    last = [w for w in working if w.vitals.age > _SECONDS_OF_A_LONG_RUN and not has_waiting_runs]
    if slowest := max(resting or last, key=lambda worker: worker.vitals.age, default=None):
        remark = ", which uses no CPU" if resting else ""
        return f"waiting for {slowest.task}, on {slowest.host}{remark}"
    return ""
