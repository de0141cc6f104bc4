"""The progress of a sweep and of a proof."""

from typing import TYPE_CHECKING

from flowshop.runner.dealing.forecast import Situation
from flowshop.search.result import COMPILING
from flowshop.terminal import ProgressLine
from flowshop.text import duration, plain_number

if TYPE_CHECKING:
    from flowshop.runner.dealing.proof_work import ProofSituation


class SweepProgress(ProgressLine):
    def __init__(self, done: int, total: int) -> None:
        super().__init__()
        self._done, self._total = done, total
        self._share = self._work_done = 0.0

    def __exit__(self, *_: object) -> None:
        self.end(self._line, 1 if self._done == self._total else None)

    def advance(self, runs: int) -> None:
        self._done += runs

    @property
    def _line(self) -> str:
        return f"{self._done:,} of {self._total:,} runs after {self.elapsed}"

    def show(self, situation: Situation) -> None:
        (done, left, longest), workers, activity = situation
        if not (done and workers):
            return self.update(f"{activity or 'starting'} ({self.elapsed})", self._share)
        outlook = "time left unknown"
        if left and activity != COMPILING:  # which no forecast covers
            # New work fills its share of what is left, so a corrected forecast takes nothing back.
            new, self._work_done = max(0, done - self._work_done), max(done, self._work_done)
            self._share += (1 - self._share) * new / (new + left)
            remaining = duration(max(left / workers, longest))
            outlook = f"{int(100 * self._share)} % of the work, about {remaining} left"
        self.update("; ".join(filter(None, (self._line, outlook, activity))), self._share)


class ProofProgress(ProgressLine):
    """`s` is 0 for the proof of the optimum."""

    def __init__(self, s: int) -> None:
        super().__init__()
        self._s, self._standing = s, ""

    def __exit__(self, *_: object) -> None:
        self.end(self._standing or "nothing was done", None)

    def show(self, situation: "ProofSituation") -> None:
        level = f", {situation.level}-optimal" if self._s and situation.level else ""
        self._standing = (
            f"best {plain_number(situation.value)}{level}, bound {plain_number(situation.bound)} "
            f"after {duration(situation.seconds)}"
        )
        if not situation.workers:
            return self.update(f"{situation.activity or 'starting'} ({self.elapsed})", None)
        rate = (
            situation.rate
            and f"{situation.rate:,.0f} {situation.unit}/s on {situation.workers:,} workers"
        )
        left, share = "time left unknown", None
        if situation.seconds_left is not None:
            left = f"about {duration(situation.seconds_left)} left"
            left += f" at s = {situation.level + 1}" if self._s else " to the proof"
            share = (
                None
                if self._s
                else situation.seconds / (situation.seconds + situation.seconds_left)
            )
        self.update(
            "; ".join(filter(None, (self._standing, rate or "", left, situation.activity))), share
        )
