"""A stand-in for Ray, with a clock that skips waiting and the workers' own time.

The driver's code is the real one, and its CPU time moves the clock. Each call to Ray adds what it
was measured to cost. Arguments and answers are really pickled.
"""

import heapq
import itertools
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest import mock

import ray

import flowshop
from flowshop.runner.provenance import software
from flowshop.runner.worker.position import Position, Pulse

WORKERS_ON_A_NODE = 64
_MODULES_WITH_CLOCKS = (
    *("runner.pool.pool", "runner.pool.watchers", "runner.dealing.proof_work"),
    *("terminal", "store.writing"),
)


class Costs(NamedTuple):
    """In seconds."""

    call: float  # of the driver's CPU, with Ray's own threads
    reference: float  # of its CPU, for each call that `ray.wait` looks at
    latency: float


def measure_costs(calls: int = 2000) -> Costs:
    class Echo:
        def echo(self, content: bytes, seconds: float = 0) -> bytes:
            time.sleep(seconds)
            return content

    with flowshop.start_ray(workers=1):
        actor, content = ray.remote(Echo).remote(), bytes(10_000)
        ray.get(actor.echo.remote(content))  # type: ignore[attr-defined]
        wall, cpu = time.perf_counter(), time.process_time()
        for _ in range(calls):
            ray.get(ray.wait([actor.echo.remote(content)])[0])  # type: ignore[attr-defined]
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        pending = [actor.echo.remote(b"", 60) for _ in range(1000)]  # type: ignore[attr-defined]
        began = time.thread_time()
        for _ in range(100):
            ray.wait(pending, timeout=0)
        return Costs(cpu / calls, (time.thread_time() - began) / 100_000, wall / calls)


class SimulatedRay:
    """`work` stands in for a worker: it takes a task, and gives the answer and its seconds."""

    def __init__(
        self, workers: int, costs: Costs, work: Callable[[Any], tuple[Any, float]]
    ) -> None:
        self._workers, self._costs, self._work = workers, costs, work
        self._offset, self._numbers = -time.thread_time(), itertools.count()
        self._pending: list[tuple[float, int]] = []
        self._arrived, self._answers = set[int](), dict[int, bytes]()
        self._searchers = itertools.count()
        self.idle_seconds = self.work_seconds = 0.0

    def monotonic(self) -> float:
        return time.thread_time() + self._offset

    def sleep(self, seconds: float) -> None:
        self._offset, self.idle_seconds = self._offset + seconds, self.idle_seconds + seconds

    def _method(self, function: Callable[..., tuple[Any, float]]) -> Any:
        def remote(*arguments: Any) -> int:
            pickle.dumps(arguments, 5)
            began, call = time.thread_time(), next(self._numbers)
            answer, seconds = function(*arguments)
            self._answers[call] = pickle.dumps(answer, 5)
            self._offset += self._costs.call - (time.thread_time() - began)
            heapq.heappush(self._pending, (self.monotonic() + self._costs.latency + seconds, call))
            return call

        return SimpleNamespace(remote=remote)

    def _run(self, task: Any) -> tuple[Any, float]:
        answer, seconds = self._work(task)
        self.work_seconds += seconds
        return answer, seconds

    def _new_searcher(self) -> Any:
        pid = next(self._searchers)
        node = f"node{pid // WORKERS_ON_A_NODE}"
        place = {"host": node, "node": node, "pid": pid, "cpu": "", "software": software()}
        return SimpleNamespace(
            describe=self._method(lambda: (place, 0)),
            prepare=self._method(lambda task: (None, 0)),
            run=self._method(self._run),
        )

    def _new_watcher(self) -> Any:
        def look(pids: list[int]) -> tuple[Any, float]:
            return [Pulse(Position(), self.monotonic(), True, False)] * len(pids), 0.05

        silent = self._method(lambda _: (None, 0))
        return SimpleNamespace(look=self._method(look), end=silent, tell=silent)

    def _take_in(self) -> None:
        while self._pending and self._pending[0][0] <= self.monotonic():
            self._arrived.add(heapq.heappop(self._pending)[1])

    def wait(self, calls: list[int], num_returns: int = 1, timeout: float = 0) -> Any:
        began, wanted = time.thread_time(), set(calls)
        self._offset += self._costs.reference * len(calls) - (time.thread_time() - began)
        deadline = self.monotonic() + timeout
        self._take_in()
        while len(wanted & self._arrived) < num_returns and self.monotonic() < deadline:
            soonest = min(deadline, self._pending[0][0] if self._pending else deadline)
            self.sleep(max(0.0, soonest - self.monotonic()))
            self._take_in()
        return list(wanted & self._arrived)[:num_returns], None

    def get(self, call: int) -> Any:
        self._arrived.remove(call)
        return pickle.loads(self._answers.pop(call))

    def kill(self, actor: Any) -> None:
        self._offset += self._costs.call

    def cluster_resources(self) -> dict[str, int]:
        return {"CPU": self._workers}

    @contextmanager
    def in_place(self) -> Iterator[None]:
        watcher = SimpleNamespace(remote=self._new_watcher)
        replaced = {
            "runner.pool.pool._RemoteSearcher": SimpleNamespace(remote=self._new_searcher),
            "runner.pool.watchers._RemoteWatcher": SimpleNamespace(options=lambda **_: watcher),
            "runner.pool.watchers.NodeAffinitySchedulingStrategy": lambda *_, **__: None,
            **{f"runner.pool.{module}.ray": self for module in ("pool", "watchers")},
            **{f"{module}.time": self for module in _MODULES_WITH_CLOCKS},
        }
        with ExitStack() as patches:
            for name, value in replaced.items():
                patches.enter_context(mock.patch(f"flowshop.{name}", value))
            yield
