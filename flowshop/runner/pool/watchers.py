"""The driver's end of the watchers. A node gets one when a call to it first takes long."""

import time
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from flowshop.runner.pool.liveness import Vitals
from flowshop.runner.pool.worker_handle import WorkerHandle
from flowshop.runner.worker.actors import Watcher
from flowshop.runner.worker.position import Pulse

_PULSE_SECONDS = 1.0
_WATCHED_FROM_SECONDS = 2.5  # longer than a batch of short runs
_ANSWER_SECONDS = 15
_LINGERING_SECONDS = 5  # on a node without busy workers, to finish ending the last of them
_RemoteWatcher = ray.remote(num_cpus=0)(Watcher)


class Watchers:
    def __init__(self) -> None:
        self._watchers: dict[str, Any] = {}  # by node
        self._needed_at: dict[str, float] = {}
        self._asked: dict[str, tuple[Any, list[Vitals]]] = {}

    def _watcher(self, node: str) -> Any:
        if node not in self._watchers:
            there = NodeAffinitySchedulingStrategy(node, soft=False)
            self._watchers[node] = _RemoteWatcher.options(scheduling_strategy=there).remote()
        self._needed_at[node] = time.monotonic()
        return self._watchers[node]

    def _retire(self, busy_nodes: set[str]) -> None:
        """An autoscaler counts a node as busy while any actor lives on it."""
        for node in self._watchers.keys() - busy_nodes:
            if time.monotonic() - self._needed_at[node] > _LINGERING_SECONDS:
                ray.kill(self._watchers.pop(node))
                self._asked.pop(node, None)

    def tell(self, workers: Iterable[WorkerHandle], news: str) -> None:
        for node in {worker.node for worker in workers if worker.batch}:
            self._watcher(node).tell.remote(news)

    def take_pulses(self, workers: Collection[WorkerHandle]) -> None:
        """Take in the answers that have come, and ask again. It never waits."""
        self._retire({worker.node for worker in workers})
        calls = [call for call, _ in self._asked.values()]
        arrived = set(ray.wait(calls, num_returns=len(calls), timeout=0)[0]) if calls else set()
        for node in [node for node, (call, _) in self._asked.items() if call in arrived]:
            call, asked = self._asked.pop(node)
            try:
                for vitals, pulse in zip(asked, ray.get(call), strict=True):
                    vitals.hear(pulse)
            except RayError:
                self._watchers.pop(node, None)
        due = defaultdict(list)
        for worker in workers:
            is_slow = worker.vitals.age > _WATCHED_FROM_SECONDS
            if worker.node and is_slow and worker.vitals.unheard > _PULSE_SECONDS:
                due[worker.node].append(worker)
        for node in due.keys() - self._asked.keys():
            call = self._watcher(node).look.remote([worker.pid for worker in due[node]])
            self._asked[node] = call, [worker.vitals for worker in due[node]]

    def last_pulse(self, worker: WorkerHandle) -> Pulse | None:
        """The last pulse of a worker that has died. It tells which run the worker was in."""
        try:
            call = self._watcher(worker.node).look.remote([worker.pid])
            return ray.get(call, timeout=_ANSWER_SECONDS)[0]
        except RayError:
            return None

    def end(self, worker: WorkerHandle) -> None:
        if worker.vitals.pulse and worker.node in self._watchers:
            ending = self._watcher(worker.node).end.remote(worker.pid)
            if worker.vitals.unheard < _WATCHED_FROM_SECONDS:
                ray.wait([ending], timeout=0.5)  # its children can be found only while it lives
        ray.kill(worker.actor)

    def close(self) -> None:
        for watcher in self._watchers.values():
            ray.kill(watcher)
