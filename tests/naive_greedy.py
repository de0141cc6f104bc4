"""The twin of the iterated greedy kernel, with every makespan computed from scratch."""

import math

import naive


class Random:
    def __init__(self, seed):
        self.state = seed + 2**63

    def below(self, limit):
        word = self.state = (self.state + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        return ((word ^ word >> 31) >> 32) * limit >> 32


def _sum_of_ends(times, order):
    machines = range(1, len(times[0]) + 1)
    return sum(naive.makespan([job[:m] for job in times], order) for m in machines)


def _insert(times, order, job, barred=None):
    def rank(gap):
        before, successor = order[:gap], order[gap : gap + 1]
        delay = _sum_of_ends(times, [*before, job, *successor])
        delay -= _sum_of_ends(times, before + successor)
        return naive.makespan(times, [*before, job, *order[gap:]]), delay

    gap = min((gap for gap in range(len(order) + 1) if gap != barred), key=rank)
    return [*order[:gap], job, *order[gap:]]


def _descend(times, order, random):
    jobs = len(order)
    windows = -(-jobs // 32)
    window, fruitless = random.below(windows), 0
    while fruitless < windows:
        least = {
            k: min(naive.makespan(times, naive.move(order, k, to)) for to in range(jobs))
            for k in range(window * jobs // windows, (window + 1) * jobs // windows)
        }
        window, fruitless = (window + 1) % windows, fruitless + 1
        if min(least.values()) < naive.makespan(times, order):
            tied = [k for k in least if least[k] == min(least.values())]
            k, fruitless = tied[random.below(len(tied))], 0
            order = _insert(times, order[:k] + order[k + 1 :], order[k])
    return order


def iterated_greedy(times, order, seed, iterations, removed, temperature, floor):
    random, current, best = Random(seed), list(order), list(order)
    for iteration in range(1, iterations + 1):
        if naive.makespan(times, best) == floor:
            break
        order, out = list(current), []
        for _ in range(removed):
            position = random.below(len(order))
            out.append((order.pop(position), None if out else position))
        order = _descend(times, order, random)
        for job, barred in out:
            order = _insert(times, order, job, barred)
        order = _descend(times, order, random)
        worse_by = naive.makespan(times, order) - naive.makespan(times, current)
        warmth = temperature * 0.2 ** (2 * math.frexp(iteration)[0] - 1)
        if worse_by <= 0 or random.below(2**32) < math.exp(-worse_by / warmth) * 2**32:
            current = order
        best = min(best, order, key=lambda p: naive.makespan(times, p))
    return best


def without_worsening(cost, order, seed, iterations, removed):
    """The iterated greedy of the other objectives, at a temperature of 0."""
    random = Random(seed)
    best = current = naive.descend(cost, order)
    for _ in range(iterations):
        order = list(current)
        positions = [random.below(len(order) - taken) for taken in range(removed)]
        for number, job in enumerate([order.pop(position) for position in positions]):
            order = naive.insert_last_best(cost, order, job, None if number else positions[0])
        order = naive.descend(cost, order, random.below(len(order)))
        if cost(order) > cost(current):
            random.below(2**32)
        else:
            current = order
        best = min(best, order, key=cost)
    return best


def classic(cost, order, seed, iterations, temperature):
    """Ruiz and Stützle's, from NEH's order."""

    def insert(order, job):
        return min(([*order[:k], job, *order[k:]] for k in range(len(order) + 1)), key=cost)

    def descend(order, random, visits):
        before = math.inf
        while cost(order) < before:
            before = cost(order)
            for last in range(len(visits) - 1, 0, -1):
                other = random.below(last + 1)
                visits[last], visits[other] = visits[other], visits[last]
            for job in visits:
                order = min(order, insert([j for j in order if j != job], job), key=cost)
        return order

    best = current = descend(list(order), Random(seed), sorted(order))
    random, visits = Random(seed), sorted(order)
    for _ in range(iterations):
        order = list(current)
        for job in [order.pop(random.below(len(order))) for _ in range(min(4, len(order) - 1))]:
            order = insert(order, job)
        order = descend(order, random, visits)
        worse_by = cost(order) - cost(current)
        if worse_by <= 0 or random.below(2**32) < math.exp(-worse_by / temperature) * 2**32:
            current = order
        best = min(best, order, key=cost)
    return best
