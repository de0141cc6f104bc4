"""A worker as the driver knows it."""

from dataclasses import dataclass, field
from typing import Any

from flowshop.runner.dealing.rounds import Chunk
from flowshop.runner.pool.liveness import Verdict, Vitals
from flowshop.runner.worker.position import NOWHERE

_STARTS_IN_PATIENCE = 4


@dataclass(eq=False)
class WorkerHandle:
    actor: Any
    host: str = ""  # this, the node and the process are known once it has started
    node: str = ""
    pid: int = 0
    ready: bool = False
    batch: list[Chunk] = field(default_factory=list)  # two that do the same work share this list
    vitals: Vitals = field(default_factory=Vitals)
    told: str | None = None  # the trouble of which the user has been told

    @property
    def trouble(self) -> str | None:
        return self.vitals.trouble if self.node else None

    @property
    def chunk(self) -> Chunk | None:
        """That of the run which it is in."""
        place = self.vitals.position.chunk
        return self.batch[place] if NOWHERE < place < len(self.batch) else None

    @property
    def task(self) -> str:
        if not (chunk := self.chunk or next(iter(self.batch), None)):
            return "loading the code"
        return f"{chunk.group.setting.name} on {chunk.group.instance.name}"

    def verdict(self, patience: float) -> Verdict | None:
        if not self.node:  # it waits for a CPU or has stalled, and a new one is no worse off
            is_over = self.vitals.age > max(60, patience / _STARTS_IN_PATIENCE)
            return Verdict("it never started", False) if is_over else None
        group = self.chunk.group if self.chunk else None
        return self.vitals.verdict(
            group.setting.budget(group.instance) if group else None, patience
        )
