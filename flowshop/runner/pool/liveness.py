"""The one rule for liveness: a worker is well while it moves on, or uses CPU within its limit."""

from dataclasses import dataclass
from typing import NamedTuple

from flowshop.runner.worker.position import NOWHERE, Position, Pulse

GRACE_SECONDS = 10.0
_LIMIT_FACTOR = 4
_LEAST_SHARE = 0.05  # of a CPU; Ray's own threads take less
_PARTS_OF_PATIENCE = 10  # outside a run, a worker has no reason to rest for long


class Verdict(NamedTuple):
    reason: str
    blames_run: bool


def cause_of_death(lacked_memory: bool) -> Verdict:
    if lacked_memory:
        reason = "its worker was killed for lack of memory; fewer 'workers' leave each more"
        return Verdict(reason, True)
    return Verdict("it killed its worker, or was killed", True)


@dataclass
class Vitals:
    """What the driver knows of one call under way. All times are seconds."""

    age: float = 0.0
    unheard: float = 0.0  # since the last pulse
    quiet: float = 0.0  # without moving on or using CPU
    spent: float = 0.0  # at work on the current run
    pulse: Pulse | None = None

    def pass_time(self, seconds: float) -> None:
        self.age += seconds
        self.unheard += seconds

    def hear(self, pulse: Pulse) -> None:
        last, elapsed, self.pulse, self.unheard = self.pulse, self.unheard, pulse, 0.0
        if not last or last.position != pulse.position or last.frozen > pulse.frozen:
            self.quiet = self.spent = 0.0
            return
        used = min(elapsed, pulse.cpu_seconds - last.cpu_seconds)
        is_active = used > _LEAST_SHARE * elapsed or pulse.runnable or pulse.position.compiling
        self.quiet = 0.0 if is_active and not pulse.frozen else self.quiet + elapsed
        self.spent += 0.0 if pulse.position.compiling else max(0.0, used)

    @property
    def position(self) -> Position:
        return self.pulse.position if self.pulse else Position()

    @property
    def _is_in_run(self) -> bool:
        return bool(self.pulse and self.position.chunk != NOWHERE and not self.pulse.frozen)

    @property
    def trouble(self) -> str | None:
        """Why its work is overdue, and may go to another worker as well."""
        if self.unheard > 2 * GRACE_SECONDS:
            return "does not answer"
        if self.pulse and self.quiet > GRACE_SECONDS and not self._is_in_run:
            return "is frozen" if self.pulse.frozen else "has stalled"
        return None

    def verdict(self, limit: float | None, patience: float) -> Verdict | None:
        """Why the worker must be ended, if so. `limit` is its current run's time limit."""
        if self.pulse and self.pulse.has_ended:  # Ray does not notice while a fork of it lives
            return cause_of_death(self.pulse.saw_memory_kill)
        if self.unheard > max(patience, 2 * GRACE_SECONDS):
            return Verdict(f"its worker did not answer for {self.unheard:.0f} s", False)
        if not self._is_in_run:
            is_over = self.quiet > max(patience / _PARTS_OF_PATIENCE, GRACE_SECONDS)
            reason = f"its worker stood still for {self.quiet:.0f} s"
            return Verdict(reason, False) if is_over else None
        allowed = patience if limit is None else _LIMIT_FACTOR * limit + GRACE_SECONDS
        if self.quiet > allowed:
            advice = "; raise 'patience' if it should wait that long" if limit is None else ""
            return Verdict(f"it hung, and used no CPU for {self.quiet:.0f} s{advice}", True)
        if limit is not None and self.spent > allowed:
            return Verdict(f"it hung far past its time limit, for {self.spent:.0f} CPU s", True)
        return None
