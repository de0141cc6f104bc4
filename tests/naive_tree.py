"""Twins of the tree's kernels. A node is a prefix, and a suffix read from its end."""

from itertools import accumulate

import numpy as np

REAL = np.float32


def _side(times, side):
    return [row[::-1] for row in times] if side else times


def heads(times, side, jobs):
    times = _side(times, side)
    ends = [min(column) for column in zip(*([0, *accumulate(r[:-1])] for r in times), strict=True)]
    for job in jobs:
        end = 0
        ends = [end := max(end, free) + time for free, time in zip(ends, times[job], strict=True)]
    return np.array(ends)


def work(times, side, jobs):
    return np.array(_side(times, side))[list(jobs)].sum(axis=0)


def bound(times, node):
    rest = work(times, 0, set(range(len(times))) - {*node[0], *node[1]})
    return max(heads(times, 0, node[0]) + rest + heads(times, 1, node[1])[::-1])


def child(node, side, job):
    return (node[0], (*node[1], job)) if side else ((*node[0], job), node[1])


def expand(times, node, limit):
    """The chosen side, and its surviving children as (bound, job)."""
    free = sorted(set(range(len(times))) - {*node[0], *node[1]})
    sides = [[(bound(times, child(node, side, job)), job) for job in free] for side in (0, 1)]
    sides = [[own for own in side if own[0] < limit] for side in sides]
    side = min((0, 1), key=lambda k: (len(sides[k]), -sum(value for value, _ in sides[k])))
    return side, sides[side]


def branch(times, limit):
    """The last order that beat the limit, and the nodes opened."""
    best, opened = None, 0

    def visit(node):
        nonlocal best, limit, opened
        opened += 1
        side, children = expand(times, node, limit)
        for value, job in sorted(children):
            prefix, suffix = child(node, side, job)
            if value < limit and len(prefix + suffix) == len(times):
                best, limit = [*prefix, *suffix[::-1]], value
            elif value < limit:
                visit((prefix, suffix))

    visit(((), ()))
    return best, opened


def rate_makespan(times, weights, limit, node):
    side, children = expand(times, node, limit)
    for value, job in children:
        own, idle = child(node, side, job), REAL(0)
        for k in (1 - side, side):
            for head, busy in zip(heads(times, k, own[k]), work(times, k, own[k]), strict=True):
                idle += REAL(head - busy) / REAL(max(head, 1))
        yield REAL(value) + idle * weights[len(node[0] + node[1])], own


def rate_flowtime(times, weights, node):
    prefix, (of_idle, of_work) = node[0], weights[len(node[0])]
    so_far = sum(heads(times, 0, prefix[: k + 1])[-1] for k in range(len(prefix)))
    for job in sorted(set(range(len(times))) - set(prefix)):
        ends = heads(times, 0, (*prefix, job))
        busy = work(times, 0, (*prefix, job))
        guide = REAL(so_far)
        for k, end in enumerate(ends):
            guide += REAL(end - busy[k]) * of_idle[k] + REAL(busy[k]) * of_work[k]
        yield guide + REAL(ends[-1]), child(node, 0, job)


def beam(rate, jobs, width):
    """The orders of the last level."""
    nodes = [((), ())]
    for _ in range(jobs):
        nodes = [node for _, node in sorted(own for node in nodes for own in rate(node))[:width]]
    return [[*prefix, *suffix[::-1]] for prefix, suffix in nodes]
