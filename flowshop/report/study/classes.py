"""The classes of instances by which tables have their rows."""

from collections.abc import Iterable

from flowshop.problem.instance import Instance


def classes_of(instances: Iterable[Instance]) -> dict[str, tuple[str, int]]:
    """By fingerprint: the name of its class, and that class's place among the rows.

    Papers on several factories have a row for each number of them, and the others for each size.
    """
    keys = {
        i.fingerprint: (i.factories,) if i.factories > 1 else (i.jobs, i.machines)
        for i in instances
    }
    places = {key: place for place, key in enumerate(sorted(set(keys.values())))}
    return {
        fingerprint: (f"F={key[0]}" if len(key) == 1 else "x".join(map(str, key)), places[key])
        for fingerprint, key in keys.items()
    }
