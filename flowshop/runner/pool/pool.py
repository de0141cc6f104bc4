"""A pool of actors that follows the cluster's size and survives its workers."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import ray
from ray import exceptions

from flowshop.errors import InputError, SweepError
from flowshop.runner.pool import reserve
from flowshop.runner.pool.liveness import Verdict, Vitals, cause_of_death
from flowshop.runner.pool.watchers import Watchers
from flowshop.runner.pool.work_source import WorkSource
from flowshop.runner.pool.worker_handle import WorkerHandle, activity_of
from flowshop.runner.provenance import check_software
from flowshop.runner.worker.actors import Searcher

_POLL_SECONDS, _REVIEW_SECONDS = 0.1, 0.5
_CALLS_FOR_AN_ANSWER, _GATHERING_SECONDS = 100, 0.025
_LONGEST_STEP_SECONDS = 2.0  # a driver that was itself held up takes nobody for hung
# Larger pools get longer batches, which keeps the calls a second within the driver's means.
_LEAST_BATCH_SECONDS, _BATCH_SECONDS_FOR_A_WORKER = 0.75, 0.005
_FAILED_STARTS_IN_A_ROW = 3  # beyond one for each worker
_RemoteSearcher = ray.remote(num_cpus=1, scheduling_strategy="SPREAD")(Searcher)


class Limits(NamedTuple):
    workers: int | None  # the most, if fewer than the CPUs
    patience: float  # the seconds for which a worker may show no sign of life
    may_grow: bool  # whether the cluster may have an autoscaler


class Pool:
    def __init__(self, source: WorkSource[Any], limits: Limits, say: Callable[[str], None]) -> None:
        self._source, self._limits, self._say = source, limits, say
        self._watchers = Watchers()
        self._calls: dict[Any, WorkerHandle] = {}  # a worker has one call under way, or is idle
        self._idle: list[WorkerHandle] = []
        self._failed_starts, self._seconds_without_workers = 0, 0.0
        self._reviewed_at = time.monotonic() - _REVIEW_SECONDS
        self._ready, self._cpus, self._news = 0, 1, source.news
        self._doubled: set[int] = set()  # the ids of batches that two workers were given
        self.hosts: dict[str, str] = {}  # their CPU models

    @property
    def has_work(self) -> bool:
        is_open = self._source.waiting or any(worker.batch for worker in self._calls.values())
        return bool(is_open) and not self._source.is_over

    @property
    def _batch_seconds(self) -> float:
        return max(_LEAST_BATCH_SECONDS, _BATCH_SECONDS_FOR_A_WORKER * self._ready)

    def step(self) -> None:
        """Hand out work and take in what arrives within a moment."""
        if time.monotonic() - self._reviewed_at >= _REVIEW_SECONDS:
            self._review()
        self._dispatch()
        if self._calls:
            # Each wait goes through all calls, so a large pool lets a few answers gather.
            enough = 1 + len(self._calls) // _CALLS_FOR_AN_ANSWER
            patience = _POLL_SECONDS if enough == 1 else _GATHERING_SECONDS
            ray.wait(list(self._calls), num_returns=enough, timeout=patience)
            self._collect()
            self._spread_news()
            self._dispatch()
        else:
            time.sleep(_POLL_SECONDS)

    def close(self) -> None:
        for worker in [*self._calls.values(), *self._idle]:
            self._release(worker)
        self._watchers.close()

    def _release(self, worker: WorkerHandle) -> None:
        is_pending = self._limits.may_grow and not worker.node  # and would make the cluster grow
        is_free = not (worker.batch or worker.trouble or is_pending)
        if not (is_free and reserve.put(worker.actor, worker.files)):
            self._watchers.end(worker)

    def _call(self, worker: WorkerHandle, method: Any, *arguments: Any) -> None:
        worker.vitals, worker.told = Vitals(), None
        self._calls[method.remote(*arguments)] = worker

    def _collect(self) -> None:
        arrived, _ = ray.wait(list(self._calls), num_returns=len(self._calls), timeout=0)
        for call in arrived:
            if worker := self._calls.pop(call, None):  # or another has just done its work
                try:
                    answer = ray.get(call)
                except exceptions.RayError as error:
                    self._handle_death(worker, error)
                else:
                    self._handle_answer(worker, answer)

    def _spread_news(self) -> None:
        """Short batches bring it with the next one."""
        if self._news != self._source.news and self._batch_seconds > _LEAST_BATCH_SECONDS:
            self._watchers.tell(self._calls.values(), self._source.news)
        self._news = self._source.news

    def _overdue_batch(self) -> Any:
        """A batch that only workers in trouble hold, if there is one."""
        in_good_hands = {id(w.batch) for w in self._calls.values() if not w.trouble}
        batches = (w.batch for w in self._calls.values() if id(w.batch) not in in_good_hands)
        return next(filter(None, batches), None)

    def _dispatch(self) -> None:
        while self._idle:
            if self._source.waiting:
                # Workers that are still starting will want their share too.
                workers = min(len(self._calls) + len(self._idle), self._cpus)
                batch = self._source.take(self._batch_seconds, workers, id(self._idle[-1]))
            elif batch := self._overdue_batch():
                self._doubled.add(id(batch))
            else:
                return
            worker = self._idle.pop()
            worker.batch = batch
            self._call(worker, worker.actor.run, batch)

    def _dismiss(self, is_needless: Callable[[WorkerHandle], bool]) -> None:
        for call in [call for call, worker in self._calls.items() if is_needless(worker)]:
            self._release(self._calls.pop(call))

    def _handle_answer(self, worker: WorkerHandle, answer: Any) -> None:
        if not worker.node:
            check_software(answer)
            worker.host, worker.node, worker.pid = answer["host"], answer["node"], answer["pid"]
            self.hosts[worker.host] = answer["cpu"]
            return self._call(worker, worker.actor.prepare, self._source.preparation())
        if worker.ready:
            if id(worker.batch) in self._doubled:  # the first result is kept
                self._doubled.remove(id(worker.batch))
                self._dismiss(lambda other: other.batch is worker.batch)
            self._source.settle(worker.batch, answer)
        self._ready += not worker.ready
        worker.ready, worker.batch, worker.vitals, self._failed_starts = True, None, Vitals(), 0
        self._idle.append(worker)

    def _handle_death(self, worker: WorkerHandle, error: exceptions.RayError) -> None:
        raised = isinstance(error, exceptions.RayTaskError)
        text = str(error.cause if raised else error).strip()
        if isinstance(error, exceptions.ActorUnavailableError) or "node has died" in text:
            return self._lose(worker, Verdict("its node was lost", False), counts=False)
        pulse = self._watchers.last_pulse(worker) if worker.node else None
        worker.vitals.pulse = pulse
        lacked_memory = isinstance(error, exceptions.OutOfMemoryError)
        lacked_memory |= bool(pulse and pulse.saw_memory_kill)
        if lacked_memory or (worker.ready and not raised):
            reason = cause_of_death(lacked_memory).reason
        elif worker.ready:
            reason = f"{type(error.cause).__name__}: {text}"
        elif raised or isinstance(error, exceptions.RuntimeEnvSetupError):
            ray.kill(worker.actor)
            raise InputError(f"a worker cannot load the code to run: {text[-600:]}") from error
        else:
            reason = text[-600:]
        self._lose(worker, Verdict(reason, True))

    def _lose(self, worker: WorkerHandle, verdict: Verdict, counts: bool = True) -> None:
        """`counts` is false if the loss gives no reason to think that a new worker will fail."""
        self._watchers.end(worker)
        if worker.node:
            self._say(f"lost a worker on {worker.host} ({worker.task}): {verdict.reason}")
        if not worker.ready:
            self._failed_starts += counts
            is_hopeless = self._failed_starts >= _FAILED_STARTS_IN_A_ROW + len(self._calls)
            if is_hopeless and not self._idle and not any(w.ready for w in self._calls.values()):
                raise SweepError(f"workers keep failing as they load the code: {verdict.reason}")
        elif not any(other.batch is worker.batch for other in self._calls.values()):
            culprit = worker.vitals.position if verdict.blames_run else None
            self._source.lose(worker.batch, verdict.reason, culprit)

    def _review(self) -> None:
        last, self._reviewed_at = self._reviewed_at, time.monotonic()
        seconds = min(self._reviewed_at - last, _LONGEST_STEP_SECONDS)
        for worker in self._calls.values():
            worker.vitals.pass_time(seconds)
        self._watchers.take_pulses(self._calls.values())
        for call, worker in list(self._calls.items()):
            if verdict := worker.verdict(self._limits.patience):
                self._lose(self._calls.pop(call), verdict, counts=bool(worker.node))
            elif worker.trouble and worker.trouble != worker.told:
                worker.told = worker.trouble
                self._say(
                    f"waiting for a worker on {worker.host} that {worker.trouble} "
                    f"({worker.task}); a free one will take its place"
                )
        self._resize()
        self._report(seconds)

    def _report(self, seconds: float) -> None:
        workers = [*self._calls.values(), *self._idle]
        is_staffed = any(worker.node for worker in workers)
        self._seconds_without_workers = 0 if is_staffed else self._seconds_without_workers + seconds
        if self._seconds_without_workers > max(self._limits.patience, 60):
            raise SweepError(
                f"no worker has started in {self._seconds_without_workers:.0f} s: see whether the "
                "cluster has a free CPU, or raise 'patience'"
            )
        under_way = [(w.batch, w.vitals.age) for w in workers if w.batch and not w.trouble]
        activity = activity_of(workers, bool(self._source.demand))
        self._ready = sum(worker.ready for worker in workers)
        self._source.show(under_way, self._ready, activity)

    def _resize(self) -> None:
        well = [worker for worker in self._calls.values() if not worker.trouble]
        busy = sum(bool(worker.batch) for worker in well)
        wanted = int(ray.cluster_resources().get("CPU", 0))
        self._cpus = max(1, wanted)
        if self._limits.may_grow:
            # Actors that wait for a CPU are what makes an autoscaler add nodes.
            wanted += max(2, (busy + len(self._idle)) // 2)
        unassigned = self._source.demand + bool(self._overdue_batch())
        wanted = min(self._limits.workers or wanted, unassigned + busy)
        for _ in range(wanted - len(well) - len(self._idle)):
            files = self._source.files
            actor, files = reserve.take(files) or (_RemoteSearcher.remote(), files)
            worker = WorkerHandle(actor, self._source, files)
            self._call(worker, worker.actor.describe)
        if not unassigned:  # let the cluster shrink while the last runs end
            self._dismiss(lambda worker: not worker.ready)
            while len(self._idle) > 1:
                self._release(self._idle.pop())
