"""Slow and obviously right twins of the kernels. They import nothing from flowshop."""

from itertools import combinations, combinations_with_replacement, permutations


def makespan(times, order):
    free = [0] * len(times[0])
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            end = free[machine] = max(end, free[machine]) + time
    return free[-1]


def move(order, source, target):
    order = list(order)
    order.insert(target, order.pop(source))
    return tuple(order)


def neighbourhood(order, s, separator=None):
    """All that s single moves can reach. The separators of factories are not moved."""
    reached = frontier = {tuple(order)}
    places = range(len(order))
    for _ in range(min(s, len(order))):
        moved = {
            move(p, k, to) for p in frontier for k in places if p[k] != separator for to in places
        }
        frontier = moved - reached
        reached = reached | frontier
    return reached


def is_s_optimal(times, order, s):
    own = makespan(times, order)
    return all(makespan(times, other) >= own for other in neighbourhood(order, s))


def optimum(times):
    return min(makespan(times, order) for order in permutations(range(len(times))))


def best_reinsertion(times, order, positions):
    orders = [[job for k, job in enumerate(order) if k not in positions]]
    for job in (order[k] for k in positions):
        orders = [[*p[:gap], job, *p[gap:]] for p in orders for gap in range(len(p) + 1)]
    return min(makespan(times, p) for p in orders)


def first_improving_set(times, order, level):
    """The makespan that the first improving set of jobs reaches, if there is one."""
    own = makespan(times, order)
    reached = (best_reinsertion(times, order, c) for c in combinations(range(len(order)), level))
    return next((value for value in reached if value < own), own)


def paths(jobs, machines):
    for inner in combinations_with_replacement(range(machines), jobs - 1):
        yield (0, *inner, machines - 1)


def path_length(times, order, rows):
    return sum(sum(times[job][rows[k] : rows[k + 1] + 1]) for k, job in enumerate(order))


def first_improvement(times, order):
    return descend(lambda p: makespan(times, p), order)


def best_improvement(times, order):
    order, places = tuple(order), range(len(order))
    while True:
        moved = (move(order, k, target) for k in places for target in places)
        best = min(moved, key=lambda p: makespan(times, p))
        if makespan(times, best) >= makespan(times, order):
            return list(order)
        order = best


def neh(times):
    order = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        tries = ([*order[:gap], job, *order[gap:]] for gap in range(len(order) + 1))
        order = min(tries, key=lambda p: makespan(times, p))
    return order


def ends(times, order, passes=1):
    machines = len(times[0]) // passes
    free, end = [0] * machines, dict.fromkeys(order, 0)
    for first in range(0, len(times[0]), machines):
        for job in order:
            for machine in range(machines):
                end[job] = max(end[job], free[machine]) + times[job][first + machine]
                free[machine] = end[job]
    return end


def cost_of(objective, times, due, weights, passes=1):
    def cost(order):
        end = ends(times, order, passes)
        if objective == "tardiness":
            return sum(weights[job] * max(0, end[job] - due[job]) for job in order)
        return sum(end.values()) if objective == "flowtime" else max(end.values(), default=0)

    return cost


def is_local_optimum(cost, order, s):
    return min(map(cost, neighbourhood(order, s))) == cost(order)


def insert_last_best(cost, order, job, barred=None):
    gaps = [gap for gap in range(len(order), -1, -1) if gap != barred] or [0]
    return min(([*order[:gap], job, *order[gap:]] for gap in gaps), key=cost)


def descend(cost, order, position=0):
    order, unmoved = tuple(order), 0
    while unmoved < len(order):
        best = min((move(order, position, target) for target in range(len(order))), key=cost)
        order, unmoved = (best, 0) if cost(best) < cost(order) else (order, unmoved + 1)
        position = (position + 1) % len(order)
    return list(order)
