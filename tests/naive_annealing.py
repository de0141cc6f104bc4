"""The twin of the annealing kernel, with every makespan computed from scratch."""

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
