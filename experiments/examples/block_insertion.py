"""A study after Kizilay et al. (Algorithms 12(5), 2019): variable block insertion, calibrated."""

import numba
import numpy as np

import flowshop
from flowshop import jit, report


@numba.njit
def iterate(kernels, best, seed, time_limit, longest, on_the_rest, temperature):
    np.random.seed(seed % 2**32)
    values, size, accepted = np.empty(len(best)), 2, 0
    current = best
    value = least = jit.descend(kernels, best, 1)
    while jit.seconds(kernels) < time_limit:
        first = np.random.randint(len(best) - size + 1)
        block = current[first : first + size]
        rest = np.concatenate((current[:first], current[first + size :]))
        if on_the_rest:
            jit.descend(kernels, rest, 1)
        gap = jit.block_insertion_values(kernels, rest, block, values).argmin()
        order = np.concatenate((rest[:gap], block, rest[gap:]))
        new = jit.descend(kernels, order, 1)
        size = size if new < value else 2 + (size - 1) % (longest - 1)
        if np.random.random() < np.exp((value - new) / temperature):
            current, value, accepted = order, new, accepted + 1
        if new < least:
            best, least = order, new
            jit.note_best(kernels, best)
    return best, accepted


def vbih(instance, start, seed, time_limit, longest=2, on_the_rest=True):
    options = longest, on_the_rest, 0.05 * instance.times.mean()
    order, accepted = iterate(jit.kernels(instance), start, seed, time_limit, *options)
    return flowshop.Result(order, extra={"accepted": accepted})


def study(output):
    runs = flowshop.run(
        instances=["random_30x10_1-4", "random_50x10_1-4"],
        algorithms=[vbih, "ig_classic"],
        params={"longest": [2, 4], "on_the_rest": [False, True]},
        init="neh",
        time_factor=[0.02, 0.06],
        starts=2,
        output=output,
    )
    print(report.arpd_table(runs, by=["jobs", "budget"]), report.anova_table(runs), sep="\n")
    return runs


if __name__ == "__main__":
    study("results/blocks")
