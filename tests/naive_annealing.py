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


class Factories:
    """Of `kernel/factories/annealing.py`. `cost` is the makespan of one factory's order."""

    def __init__(self, cost, start, seed):
        self.cost, self.random, self.orders = cost, Random(seed), [list(jobs) for jobs in start]
        self.offsets, self.steps, self.best = [0] * len(start), [0] * len(start), start
        for factory in range(len(start)):
            self.move_window(factory)

    def move_window(self, factory):
        size = len(self.orders[factory])
        offset = self.random.below(size) - 15 if size > 31 else 0
        self.offsets[factory], self.steps[factory] = max(0, min(offset, size - 31)), 0

    def window(self, factory):
        self.steps[factory] += 1
        if self.steps[factory] > 16 and len(self.orders[factory]) > 31:
            self.move_window(factory)
        return self.orders[factory][self.offsets[factory] :][:31]

    def ways(self, factory, leaving, job):
        """By the gaps of the order in which the leaving job still stands."""
        order = self.orders[factory]
        places = range(len(order) + 1) if job is not None else [0]
        placed = ([*order[:gap], job, *order[gap:]] for gap in places)
        return [[other for other in way if other not in (leaving, None)] for way in placed]

    def replace(self, factory, leaving, job):
        ways = self.ways(factory, leaving, job)
        gap = self.random.below(len(ways)) if job is not None else 0
        self.orders[factory] = min(ways[gap:] + ways[:gap], key=self.cost)
        if None in (leaving, job):
            self.move_window(factory)

    def exchange(self, energy, noise, here, ours):
        there = (here + 1 + self.random.below(len(self.orders) - 1)) % len(self.orders)
        theirs = {**dict(enumerate(self.window(there))), 31: None}
        for job in [ours[self.random.below(len(ours))] for _ in range(2)]:
            first, keys = (
                self.random.below(4096),
                {32: energy(self.orders[here]) + energy(self.orders[there])},
            )
            for lane, other in theirs.items():
                sides = self.ways(here, job, other), self.ways(there, other, job)
                keys[lane] = sum(min(map(energy, ways)) for ways in sides)
            if (lane := min(keys, key=lambda k: keys[k] + noise[(first + k) % 4096])) != 32:
                self.replace(here, job, theirs[lane])
                self.replace(there, theirs[lane], job)
                break

    def shift(self, energy, noise, factory, jobs):
        order, begin = self.orders[factory], self.random.below(len(jobs))
        for job in jobs[begin:] + jobs[:begin]:
            position, first = order.index(job), self.random.below(4096)
            ways = [list(naive.move(order, position, gap)) for gap in range(len(order))]
            keys = [energy(way) + noise[(first + gap) % 4096] for gap, way in enumerate(ways)]
            if (way := ways[keys.index(min(keys))]) != order:
                self.orders[factory] = way
                break

    def step(self, stage, noise):
        mean = sum(map(self.cost, self.orders)) // len(self.orders)
        record = max(map(self.cost, self.best))

        def energy(order):
            value = self.cost(order)
            above = stage.weight_above_mean * max(0, value - mean)
            return (
                stage.weight * value
                + above
                + stage.weight_above_record * max(0, value - record + 1)
            )

        here = self.random.below(len(self.orders))
        while not self.orders[here]:
            here = (here + 1) % len(self.orders)
        jobs = self.window(here)
        (self.exchange if self.random.below(100) < stage.exchanges else self.shift)(
            energy, noise, here, jobs
        )
        if max(map(self.cost, self.orders)) < record:
            self.best = list(self.orders)

    def anneal(self, stages):
        sweeps = 0
        for stage, noise in stages:
            for _ in range((stage.sweeps - sweeps) * sum(map(len, self.orders))):
                if max(map(self.cost, self.best)) > stage.floor:
                    self.step(stage, noise)
            sweeps = stage.sweeps
        return self.best


def over_stages(ends_and_value, machines, start, seed, stages):
    """Of `kernel/hybrid/annealing.py`, for so many `machines` in the last stage."""
    random, order, best, sweeps = Random(seed), list(start), list(start), 0
    jobs, energy = len(order), 100 * ends_and_value(order)[1]

    def neighbour(stage):
        source, kind, other = random.below(jobs), random.below(10_000), list(order)
        reach = stage.reach if kind % 100 < stage.short_moves else jobs
        targets = [k for k in range(jobs) if 0 < abs(k - source) <= reach]
        target = targets[random.below(len(targets))]
        other[source], other[target] = other[target], other[source]
        return other if kind // 100 < stage.exchanges else list(naive.move(order, source, target))

    def energy_of(other, weight):
        ends, value = ends_and_value(other)
        return (100 - weight) * value + int(weight * (sum(sorted(ends)[-machines:]) / machines))

    for stage, noise in stages:
        for _ in range((stage.sweeps - sweeps) * jobs):
            if ends_and_value(best)[1] > stage.floor:
                tried, first = (
                    [neighbour(stage) for _ in range(stage.lanes)],
                    random.below(4096 - 32),
                )
                ways = [(energy, noise[first + 32], order)]
                ways += [
                    (energy_of(own, stage.weight_of_last_ends), noise[first + k], own)
                    for k, own in enumerate(tried)
                ]
                energy, _, order = min(ways, key=lambda way: way[0] + way[1])
                best = min([best, *tried], key=lambda own: ends_and_value(own)[1])
        sweeps = stage.sweeps
    return best
