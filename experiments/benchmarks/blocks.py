"""Block insertion from a user's Numba code, against Taillard's acceleration in plain Numba."""

from functools import partial
from typing import Any

import numba
import numpy as np

import flowshop
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop import jit
from flowshop.kernel.lanes.scalars import Array, later

ORDERS = 50


@numba.njit
def _price_block(times: Array, rest: Array, block: Array, room: Array, values: Array) -> None:
    heads, tails, ends, machines = room[0], room[1], room[2], times.shape[1]
    tails[len(rest)] = 0
    for position in range(len(rest)):
        own, end = times[rest[position]], 0
        for machine in range(machines):
            end = heads[position + 1, machine] = later(end, heads[position, machine]) + own[machine]
    for position in range(len(rest) - 1, -1, -1):
        own, end = times[rest[position]], 0
        for step in range(machines):
            machine = np.uint64(machines - 1 - step)
            end = tails[position, machine] = later(end, tails[position + 1, machine]) + own[machine]
    for gap in range(len(rest) + 1):
        before, after, price = heads[gap], ends[0], 0
        for job in block:
            own, end = times[job], 0
            for machine in range(machines):
                end = after[machine] = later(end, before[machine]) + own[machine]
            before = after
        for machine in range(machines):
            price = later(price, after[machine] + tails[gap, machine])
        values[gap] = price


@numba.njit
def plainly(times: Array, orders: Array, size: int, values: Array) -> Array:
    room = np.zeros((3, len(times) + 1, times.shape[1]), np.int64)
    for row, order in enumerate(orders):
        _price_block(times, order[size:], order[:size], room, values[row])
    return values


@numba.njit
def with_our_kernels(kernels: Any, orders: Array, size: int, values: Array) -> Array:
    for row, order in enumerate(orders):
        jit.block_insertion_values(kernels, order[size:], order[:size], values[row])
    return values


def measure(size: int) -> list[object]:
    instance, random = flowshop.load_instance("ta081"), np.random.default_rng(0)
    orders = np.array([random.permutation(instance.jobs) for _ in range(ORDERS)])
    plain = partial(plainly, instance.times, orders, size, np.zeros(orders.shape))
    ours = partial(with_our_kernels, jit.kernels(instance), orders, size, np.zeros(orders.shape))
    assert (plain() == ours()).all()
    theirs, own = np.array(least_times(plain, ours)) / ORDERS
    return [size, duration(theirs), duration(own), f"{theirs / own:.1f}"]


if __name__ == "__main__":
    print_machine()
    print_table(
        ["jobs in the block, 100x20", "plain", "flowshop", "ratio"], map(measure, (2, 3, 4, 8))
    )
