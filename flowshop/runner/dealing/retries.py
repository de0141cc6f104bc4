"""How often a run is tried, and when its group or its setting is given up."""

from collections import Counter, defaultdict
from collections.abc import Container, Hashable

from flowshop.config.plan import Group

ATTEMPTS = 3
# Failed runs in a row. One that raises counts for a tenth, since it costs no worker.
_FOR_A_GROUP, _FOR_A_SETTING = 30, 70
CRASH, ERROR, BAD_LUCK = 10, 1, 0


class Retries:
    """Runs that failed under an earlier command do not count, so that each one gets further."""

    def __init__(self, failed_before: Container[str]) -> None:
        self._failed_before = failed_before
        self._attempts = Counter[Hashable]()
        self._streaks: dict[Hashable, int] = defaultdict(int)

    def forgive(self, group: Group) -> None:
        self._streaks.pop(group.key, None)
        self._streaks.pop(group.setting.name, None)

    def may_retry(self, group: Group, start: int, weight: int) -> bool:
        self._attempts[group.key, start] += 1
        if weight == BAD_LUCK:  # pre-emption is rarely the run's fault, but must not go on for ever
            attempts = 4 * ATTEMPTS
        else:
            attempts = ATTEMPTS if self._streaks[group.setting.name] < CRASH else 1
        return self._attempts[group.key, start] < attempts

    def count(self, group: Group, run_id: str, weight: int) -> None:
        if run_id not in self._failed_before:
            self._streaks[group.key] += weight
            self._streaks[group.setting.name] += weight

    def is_group_out(self, group: Group) -> bool:
        return self._streaks[group.key] >= _FOR_A_GROUP

    def is_setting_out(self, group: Group) -> bool:
        return self._streaks[group.setting.name] >= _FOR_A_SETTING
