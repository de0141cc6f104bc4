"""The twins of the annealing kernels, with every makespan computed from scratch."""

import itertools

import naive
from naive_greedy import Random


def anneal(cost, start, seed, stages, chains=16):
    """`stages` are the kernel's, each with its table of noise. Returns the best order."""
    random, orders, totals = Random(seed), [list(start)] * chains, [0] * chains
    best, jobs, sweeps, replaced_at = list(start), len(start), 0, 0
    for stage, noise in stages:
        while sweeps < stage.sweeps:
            for step in range(jobs):
                reach = jobs - 1 - step
                reach = min(reach, stage.window) if sweeps % stage.whole_every else reach
                position, direction = (jobs - 1 - step, -1) if sweeps % 2 else (step, 1)
                offset = random.below(4096)
                for lane, order in enumerate(orders):
                    tried = [
                        naive.move(order, position, position + direction * d)
                        for d in range(reach + 1)
                    ]
                    prices = list(map(cost, tried))
                    keys = [
                        min(price - min(prices), stage.cap) * stage.gain
                        + noise[(offset + chains * d) % 4096 + lane]
                        for d, price in enumerate(prices)
                    ]
                    orders[lane] = list(tried[keys.index(min(keys))])
                best = min([best, *orders], key=cost)
            sweeps, totals = sweeps + 1, [t + cost(o) for t, o in zip(totals, orders, strict=True)]
            if sweeps - replaced_at >= stage.replace_every:
                ranking = sorted(range(chains), key=totals.__getitem__)
                orders[ranking[-1]] = orders[ranking[random.below(chains // 2)]]
                replaced_at, totals = sweeps, [0] * chains
    return best


def leave(before, times):
    """When a job leaves each machine of a blocking shop."""
    after = []
    for machine, time in enumerate(times):
        done = (after[-1] if after else before[0]) + time
        after.append(max([done, *before[machine + 1 : machine + 2]]))
    return after


class Joins:
    """The heads and tails at each gap of an order."""

    def __init__(self, times, order):
        self.times, self.order = times, order
        self.heads, self.tails = [[0] * len(times[0])], [[0] * len(times[0])]
        for first, last in zip(order, order[::-1], strict=True):
            self.heads.append(leave(self.heads[-1], times[first]))
            self.tails.insert(0, leave(self.tails[0], times[last][::-1]))
        self.value = self.heads[-1][-1]

    def rise(self, gap, other, job=None):
        heads = self.heads[gap] if job is None else leave(self.heads[gap], self.times[job])
        return max(map(sum, zip(heads, self.tails[other][::-1], strict=True))) - self.value

    def mean(self, gap):
        return sum(self.heads[gap]) // len(self.heads[gap])


def job_exchanges(joins, here, allowance, vector):
    order = list(joins.order)
    first = 32 * (vector + 1)
    for there in [*range(first, len(order)), *range(min(first, len(order)))]:
        rises = [joins.rise(a, a + 1, order[b]) for a, b in ((here, there), (there, here))]
        if there != here and sum(rises) <= allowance:
            yield [order[{here: there, there: here}.get(k, k)] for k in range(len(order))]


def block_exchanges(joins, here, allowance, slack):
    order, gaps = joins.order, range(len(joins.order) + 1)
    for second in gaps:
        paid = joins.rise(here, second)
        if second == here or paid + joins.mean(second) - joins.mean(here) >= slack:
            continue
        onward = [*gaps[second + 1 :], *gaps[:second]]
        for third in onward[: onward.index(here)]:
            if paid + joins.rise(second, third) + joins.rise(third, here) <= allowance:
                a, b, c = sorted((here, second, third))
                yield order[:a] + order[b:c] + order[a:b] + order[c:]


def exchange(times, seed, stages):
    """From the jobs in the order of their numbers."""
    random, jobs, sweeps = Random(seed), len(times), 0
    visited = [Joins(times, list(range(jobs)))]

    def take_first(orders, allowance):
        limit, tried = visited[-1].value + allowance, (Joins(times, order) for order in orders)
        visited.extend(itertools.islice((own for own in tried if own.value <= limit), 1))

    for stage, allowances in stages:
        for here in list(range(jobs)) * (stage.sweeps - sweeps):
            allowance, vector = allowances[random.below(4096)], random.below(-(-jobs // 32))
            take_first(job_exchanges(visited[-1], here, allowance, vector), allowance)
            if here % stage.blocks_every == 0:
                gap, allowance = random.below(jobs + 1), allowances[random.below(4096)]
                take_first(block_exchanges(visited[-1], gap, allowance, stage.slack), allowance)
        sweeps = stage.sweeps
    return min(visited, key=lambda joins: joins.value).order
