"""Small operations on an order, which is an array of job numbers."""

from flowshop.kernel.compiling.decorators import helper, inlined, plain_kernel
from flowshop.kernel.lanes.scalars import Array, at

FORWARD, MIRRORED = 0, 1  # the two sides from which an order can be read
HIGHEST = 2**63 - 1


@inlined
def seen_from(side: int, index: int, last: int) -> int:
    """An index in 0..last as the given side counts it, or the other way round."""
    return index if side == FORWARD else last - index


@inlined
def take_out(order: Array, position: int) -> int:
    job = at(order, position)
    for index in range(position, len(order) - 1):
        order[index] = at(order, index + 1)
    return job


@inlined
def put_in(order: Array, gap: int, job: int) -> None:
    """The last place of `order` is free."""
    for index in range(len(order) - 1, gap, -1):
        order[index] = at(order, index - 1)
    order[gap] = job


@helper
def copy_into(target: Array, source: Array) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@plain_kernel
def are_distinct_jobs(order: Array, seen: Array) -> bool:
    """`seen` has a place for each job, and says afterwards which ones the order holds."""
    for job in range(len(seen)):
        seen[job] = False
    for job in order:
        if not 0 <= job < len(seen) or seen[job]:
            return False
        seen[job] = True
    return True
