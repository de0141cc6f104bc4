"""A pool of actors that follows the cluster's size and survives its members."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import ray
from ray import exceptions

from flowshop.errors import InputError, SweepError
from flowshop.planning.config import Sweep
from flowshop.runner.actor import Searcher
from flowshop.runner.backlog import Backlog
from flowshop.runner.execution import Outcome
from flowshop.runner.liveness import Verdict, Vitals
from flowshop.runner.lookout import Lookout
from flowshop.runner.member import Member
from flowshop.runner.progress import Situation, activity_of
from flowshop.runner.provenance import check_software
from flowshop.runner.rounds import Chunk

_POLL_SECONDS, _REVIEW_SECONDS = 0.1, 0.5
_LONGEST_STEP_SECONDS = 2.0  # a driver that was itself held up takes nobody for hung
_FAILED_STARTS_IN_A_ROW = 3  # beyond one for each member
_RemoteSearcher = ray.remote(num_cpus=1, scheduling_strategy="SPREAD")(Searcher)


class Listeners(NamedTuple):
    outcome: Callable[[Outcome], None]
    situation: Callable[[Situation], None]
    say: Callable[[str], None]


class Pool:
    def __init__(
        self, backlog: Backlog, sweep: Sweep, samples: list[Chunk], invocation: str, tell: Listeners
    ) -> None:
        self._backlog, self._sweep, self._samples = backlog, sweep, samples
        self._invocation, self._tell, self._lookout = invocation, tell, Lookout()
        self._calls: dict[Any, Member] = {}  # a member has one call under way, or is idle
        self._idle: list[Member] = []
        self._failed_starts, self._seconds_without_workers = 0, 0.0
        self._reviewed_at = time.monotonic() - _REVIEW_SECONDS
        self.hosts: dict[str, str] = {}  # their CPU models

    @property
    def has_work(self) -> bool:
        return bool(self._backlog.waiting or any(m.batch for m in self._calls.values()))

    def step(self) -> None:
        """Hand out work and take in what arrives within a moment."""
        if time.monotonic() - self._reviewed_at >= _REVIEW_SECONDS:
            self._review()
        self._dispatch()
        if self._calls:
            ray.wait(list(self._calls), timeout=_POLL_SECONDS)
            self._collect()
            self._dispatch()
        else:
            time.sleep(_POLL_SECONDS)

    def close(self) -> None:
        for member in [*self._calls.values(), *self._idle]:
            self._lookout.end(member)
        self._lookout.close()

    def _call(self, member: Member, method: Any, *arguments: Any) -> None:
        member.vitals, member.told = Vitals(), None
        self._calls[method.remote(*arguments)] = member

    def _collect(self) -> None:
        arrived, _ = ray.wait(list(self._calls), num_returns=len(self._calls), timeout=0)
        for call in arrived:
            if member := self._calls.pop(call, None):  # or another has just done its work
                try:
                    answer = ray.get(call)
                except exceptions.RayError as error:
                    self._handle_death(member, error)
                else:
                    self._handle_answer(member, answer)

    def _overdue_batch(self) -> list[Chunk] | None:
        """One that only workers in trouble have."""
        in_good_hands = {id(m.batch) for m in self._calls.values() if not m.trouble}
        batches = (m.batch for m in self._calls.values() if id(m.batch) not in in_good_hands)
        return next(filter(None, batches), None)

    def _dispatch(self) -> None:
        # Larger pools get longer batches, which keeps the calls a second within the driver's means.
        workers = len(self._calls) + len(self._idle)
        seconds = min(1.5, max(0.75, 0.004 * workers))
        while self._idle:
            if self._backlog.waiting:
                batch = self._backlog.take(seconds, workers, id(self._idle[-1]))
            elif not (batch := self._overdue_batch() or []):
                return
            member = self._idle.pop()
            member.batch = batch
            self._call(member, member.actor.run, batch, seconds + 0.5, self._invocation)

    def _dismiss(self, is_needless: Callable[[Member], bool]) -> None:
        for call in [call for call, member in self._calls.items() if is_needless(member)]:
            self._lookout.end(self._calls.pop(call))

    def _handle_answer(self, member: Member, answer: Any) -> None:
        if not member.node:
            check_software(answer)
            member.host, member.node, member.pid = answer["host"], answer["node"], answer["pid"]
            self.hosts[member.host] = answer["cpu"]
            plugins = list(self._sweep.plugins.values())
            return self._call(member, member.actor.prepare, plugins, self._samples)
        if member.ready:
            self._dismiss(lambda other: other.batch is member.batch)  # the first result is kept
            self._backlog.settle(member.batch, answer.progress)
            self._tell.outcome(answer)
        member.ready, member.batch, member.vitals, self._failed_starts = True, [], Vitals(), 0
        self._idle.append(member)

    def _handle_death(self, member: Member, error: exceptions.RayError) -> None:
        raised = isinstance(error, exceptions.RayTaskError)
        text = str(error.cause if raised else error).strip()
        if isinstance(error, exceptions.ActorUnavailableError) or "node has died" in text:
            return self._lose(member, Verdict("its node was lost", False), counts=False)
        pulse = self._lookout.last_pulse(member) if member.node else None
        member.vitals.pulse = pulse
        if isinstance(error, exceptions.OutOfMemoryError) or (pulse and pulse.saw_memory_kill):
            reason = "its worker was killed for lack of memory; fewer 'workers' leave each more"
        elif member.ready:
            killed = "it killed its worker, or was killed"
            reason = f"{type(error.cause).__name__}: {text}" if raised else killed
        elif raised or isinstance(error, exceptions.RuntimeEnvSetupError):
            ray.kill(member.actor)
            raise InputError(f"a worker cannot load the code to run: {text[-600:]}") from error
        else:
            reason = text[-600:]
        self._lose(member, Verdict(reason, True))

    def _lose(self, member: Member, verdict: Verdict, counts: bool = True) -> None:
        """`counts` is false where a loss says nothing of the next start."""
        self._lookout.end(member)
        if member.node:
            self._tell.say(f"lost a worker on {member.host} ({member.task}): {verdict.reason}")
        if not member.ready:
            self._failed_starts += counts
            is_hopeless = self._failed_starts >= _FAILED_STARTS_IN_A_ROW + len(self._calls)
            if is_hopeless and not self._idle and not any(m.ready for m in self._calls.values()):
                raise SweepError(f"workers keep failing as they load the code: {verdict.reason}")
        elif not any(other.batch is member.batch for other in self._calls.values()):
            culprit = member.chunk and (member.chunk.group, member.vitals.position.start)
            self._backlog.lose(
                member.batch, verdict.reason, culprit if verdict.blames_run else None
            )

    def _review(self) -> None:
        last, self._reviewed_at = self._reviewed_at, time.monotonic()
        seconds = min(self._reviewed_at - last, _LONGEST_STEP_SECONDS)
        for member in self._calls.values():
            member.vitals.pass_time(seconds)
        self._lookout.take_pulses(self._calls.values())
        for call, member in list(self._calls.items()):
            if verdict := member.verdict(self._sweep.patience):
                self._lose(self._calls.pop(call), verdict, counts=bool(member.node))
            elif member.trouble and member.trouble != member.told:
                member.told = member.trouble
                self._tell.say(
                    f"waiting for a worker on {member.host} that {member.trouble} "
                    f"({member.task}); a free one will take its place"
                )
        self._resize()
        self._report(seconds)

    def _report(self, seconds: float) -> None:
        members = [*self._calls.values(), *self._idle]
        is_staffed = any(member.node for member in members)
        self._seconds_without_workers = 0 if is_staffed else self._seconds_without_workers + seconds
        if self._seconds_without_workers > max(self._sweep.patience, 60):
            raise SweepError(
                f"no worker has started in {self._seconds_without_workers:.0f} s: see whether the "
                "cluster has a free CPU, or raise 'patience'"
            )
        under_way = [(m.batch, m.vitals.age) for m in members if m.batch and not m.trouble]
        work = self._backlog.forecast.work(under_way)
        activity = activity_of(members, bool(self._backlog.waiting))
        self._tell.situation(Situation(work, sum(m.ready for m in members), activity))

    def _resize(self) -> None:
        well = [member for member in self._calls.values() if not member.trouble]
        busy = sum(bool(member.batch) for member in well)
        wanted = int(ray.cluster_resources().get("CPU", 0))
        if self._sweep.address:
            # Actors that wait for a CPU are what makes an autoscaler add nodes.
            wanted += max(2, (busy + len(self._idle)) // 2)
        unassigned = self._backlog.waiting + bool(self._overdue_batch())
        wanted = min(self._sweep.workers or wanted, unassigned + busy)
        for _ in range(wanted - len(well) - len(self._idle)):
            member = Member(_RemoteSearcher.remote())
            self._call(member, member.actor.describe)
        if not unassigned:  # let the cluster shrink while the last runs end
            self._dismiss(lambda member: not member.ready)
            while len(self._idle) > 1:
                ray.kill(self._idle.pop().actor)
