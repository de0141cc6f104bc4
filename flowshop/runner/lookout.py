"""The driver's end of the watchers. A node gets one when a call to it first takes long."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from flowshop.runner.actor import Watcher
from flowshop.runner.liveness import Pulse, Vitals
from flowshop.runner.member import Member

_PULSE_SECONDS = 1.0
_WATCHED_FROM_SECONDS = 2.5  # longer than a batch of short runs
_ANSWER_SECONDS = 15
_RemoteWatcher = ray.remote(num_cpus=0)(Watcher)


class Lookout:
    def __init__(self) -> None:
        self._watchers: dict[str, Any] = {}  # by node
        self._asked: dict[str, tuple[Any, list[Vitals]]] = {}

    def _watcher(self, node: str) -> Any:
        if node not in self._watchers:
            there = NodeAffinitySchedulingStrategy(node, soft=False)
            self._watchers[node] = _RemoteWatcher.options(scheduling_strategy=there).remote()
        return self._watchers[node]

    def take_pulses(self, members: Iterable[Member]) -> None:
        """Take in the answers that have come, and ask again. It never waits."""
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
        for member in members:
            is_slow = member.vitals.age > _WATCHED_FROM_SECONDS
            if member.node and is_slow and member.vitals.unheard > _PULSE_SECONDS:
                due[member.node].append(member)
        for node in due.keys() - self._asked.keys():
            call = self._watcher(node).look.remote([member.pid for member in due[node]])
            self._asked[node] = call, [member.vitals for member in due[node]]

    def last_pulse(self, member: Member) -> Pulse | None:
        """Of a worker that has died, which tells the run that it was in."""
        try:
            call = self._watcher(member.node).look.remote([member.pid])
            return ray.get(call, timeout=_ANSWER_SECONDS)[0]
        except RayError:
            return None

    def end(self, member: Member) -> None:
        if member.vitals.pulse and member.node in self._watchers:
            ending = self._watchers[member.node].end.remote(member.pid)
            if member.vitals.unheard < _WATCHED_FROM_SECONDS:
                ray.wait([ending], timeout=0.5)  # its children can be found only while it lives
        ray.kill(member.actor)

    def close(self) -> None:
        for watcher in self._watchers.values():
            ray.kill(watcher)
