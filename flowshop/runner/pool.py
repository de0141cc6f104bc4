"""A pool of actors that follows the cluster's size and survives its members."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import ray
from ray.exceptions import ActorUnavailableError, RayError, RayTaskError, RuntimeEnvSetupError

from flowshop.errors import InputError, SweepError
from flowshop.runner.actor import Searcher
from flowshop.runner.backlog import Backlog
from flowshop.runner.execution import Outcome
from flowshop.runner.provenance import software
from flowshop.runner.rounds import Chunk

_POLL_SECONDS, _REVIEW_SECONDS, _NOTICE_SECONDS = 0.1, 0.5, 30
_HANG_FACTOR, _HANG_GRACE_SECONDS = 4, 10  # limits are CPU time, but a hang uses none
_FAILED_STARTS_IN_A_ROW = 10
_RemoteSearcher = ray.remote(num_cpus=1, scheduling_strategy="SPREAD")(Searcher)


@dataclass
class _Member:
    actor: Any
    introduced: bool = False
    ready: bool = False
    batch: list[Chunk] = field(default_factory=list)
    deadline: float = float("inf")


class Pool:
    """`preparation` holds the arguments of `Searcher.prepare`."""

    def __init__(
        self,
        backlog: Backlog,
        workers: int | None,
        may_grow: bool,
        preparation: tuple[Any, ...],
        invocation: str,
        on_outcome: Callable[[Outcome], None],
        say: Callable[[str], None],
    ) -> None:
        self._backlog, self._workers, self._may_grow = backlog, workers, may_grow
        self._preparation, self._invocation = preparation, invocation
        self._on_outcome, self._say = on_outcome, say
        self._calls: dict[Any, _Member] = {}  # a member has one call under way, or is idle
        self._idle: list[_Member] = []
        self._failed_starts = 0
        self._reviewed_at, self._active_at = 0.0, time.monotonic()
        self.hosts: dict[str, str] = {}  # their CPU models

    @property
    def has_work(self) -> bool:
        return bool(self._backlog.waiting or any(m.batch for m in self._calls.values()))

    def step(self) -> None:
        """Hand out work and take in what arrives within a moment."""
        if time.monotonic() - self._reviewed_at > _REVIEW_SECONDS:
            self._review()
        self._dispatch()
        if self._calls:
            ray.wait(list(self._calls), timeout=_POLL_SECONDS)
            self.collect()
            self._dispatch()
        else:
            time.sleep(_POLL_SECONDS)

    def collect(self) -> None:
        arrived, _ = ray.wait(list(self._calls), num_returns=len(self._calls), timeout=0)
        for call in arrived:
            member = self._calls.pop(call)
            try:
                answer = ray.get(call)
            except RayError as error:
                self._handle_loss(member, error)
            else:
                self._handle_answer(member, answer)

    def close(self) -> None:
        for member in [*self._calls.values(), *self._idle]:
            ray.kill(member.actor)

    def _dispatch(self) -> None:
        # Larger pools get longer batches, which keeps the calls a second within the driver's means.
        workers = len(self._calls) + len(self._idle)
        seconds = min(1.5, max(0.75, 0.004 * workers))
        while self._idle and self._backlog.waiting:
            member = self._idle.pop()
            member.batch = self._backlog.take(seconds, workers, id(member))
            time_slice = seconds + 0.5
            budgets = [group.setting.budget(group.instance) for group, *_ in member.batch]
            longest = max(budget or float("inf") for budget in budgets)
            patience = time_slice + _HANG_FACTOR * longest + _HANG_GRACE_SECONDS
            member.deadline = time.monotonic() + patience
            call = member.actor.run.remote(member.batch, time_slice, self._invocation)
            self._calls[call] = member

    def _handle_answer(self, member: _Member, answer: Any) -> None:
        if not member.introduced:
            _check_software(answer)
            self.hosts[answer["host"]], member.introduced = answer["cpu"], True
            self._calls[member.actor.prepare.remote(*self._preparation)] = member
            return
        if member.ready:
            self._backlog.settle(member.batch, answer.progress)
            self._on_outcome(answer)
        member.ready, member.batch, self._failed_starts = True, [], 0
        self._idle.append(member)

    def _handle_loss(self, member: _Member, error: RayError) -> None:
        ray.kill(member.actor)
        text = str(error.cause if isinstance(error, RayTaskError) else error).strip()
        node_died = isinstance(error, ActorUnavailableError) or "node has died" in text
        if member.ready:
            cause = "its node was lost" if node_died else "it killed its worker, or was killed"
            reason = (
                f"{type(error.cause).__name__}: {text}"
                if isinstance(error, RayTaskError)
                else cause
            )
            self._say("lost a worker; its runs go back into the queue")
            self._backlog.lose(member.batch, reason, node_died)
            return
        self._failed_starts += not node_died
        if isinstance(error, RayTaskError | RuntimeEnvSetupError):
            raise InputError(f"a worker cannot load the code to run: {text[-600:]}") from error
        if self._failed_starts >= _FAILED_STARTS_IN_A_ROW + len(self._calls):
            raise SweepError(f"workers keep dying as they start: {text[-600:]}") from error

    def _review(self) -> None:
        now = self._reviewed_at = time.monotonic()
        self.collect()  # so that a driver which was itself held up takes nobody for hung
        for call, member in list(self._calls.items()):
            if member.batch and now > member.deadline:
                ray.kill(self._calls.pop(call).actor)
                self._say("stopped a worker that hung far past its time limit")
                self._backlog.lose(member.batch, "it hung far past its time limit", False)
        self._resize()
        if self._idle or any(member.introduced for member in self._calls.values()):
            self._active_at = now
        elif now - self._active_at > _NOTICE_SECONDS:
            self._active_at = now
            self._say("waiting for the cluster to offer a free CPU")

    def _resize(self) -> None:
        busy = sum(bool(member.batch) for member in self._calls.values())
        ready = busy + len(self._idle)
        wanted = int(ray.cluster_resources().get("CPU", 0))
        if self._may_grow:
            # Actors that wait for a CPU are what makes an autoscaler add nodes.
            wanted += max(2, ready // 2)
        wanted = min(self._workers or wanted, self._backlog.waiting + busy)
        for _ in range(wanted - len(self._calls) - len(self._idle)):
            actor = _RemoteSearcher.remote()
            self._calls[actor.describe.remote()] = _Member(actor)
        if not self._backlog.waiting:  # let the cluster shrink while the last runs end
            for call in [call for call, member in self._calls.items() if not member.ready]:
                ray.kill(self._calls.pop(call).actor)
            while len(self._idle) > 1:
                ray.kill(self._idle.pop().actor)


def _check_software(worker: dict[str, Any]) -> None:
    theirs, ours = worker["software"], software()
    differences = [
        f"{name} {theirs.get(name)} there and {version} here"
        for name, version in ours.items()
        if theirs.get(name) != version
    ]
    if differences:
        raise InputError(
            f"the worker on {worker['host']} runs other software: {'; '.join(differences)}. "
            "Install the same versions on every node"
        )
