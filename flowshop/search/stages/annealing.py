"""Annealing as a stage: its temperatures, and how it fits them to a budget."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from flowshop.kernel.blocking import exchanges
from flowshop.kernel.compiling.steps import as_function
from flowshop.kernel.factories import annealing as factories
from flowshop.kernel.generic import annealing
from flowshop.kernel.generic.annealing import CHAINS, NOISES, RECORD, SWEEPS
from flowshop.kernel.hybrid import annealing as hybrid
from flowshop.kernel.hybrid.decoding import new_decoder
from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.loops.randomness import new_random_state
from flowshop.kernel.shops import steps_for, tables_for
from flowshop.problem.checks import LARGEST_STORED_INTEGER
from flowshop.problem.problem import Problem
from flowshop.problem.randomness import random_order
from flowshop.problem.shops.base import Acceleration
from flowshop.problem.shops.tuning import Warmth
from flowshop.search.stages.staged import Order, StagedSearch

# `experiments/studies/tuning.py` finds these again. A temperature is a share of the standard
# deviation of a machine's times.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.088, 0.042
# Little but noise is lost below the last temperature, so the way from there to the end is quick.
QUENCHED_TEMPERATURE, QUENCH_SHARE = 0.018, 0.15
WARMTH_OF_EXCHANGES = Warmth(1.65, -0.25, 0.15)
WINDOW = 12  # the furthest that a job moves in most sweeps, unless a move's effect is local
JOBS_FOR_A_WHOLE_SWEEP = 3  # one sweep in jobs / this has the whole order as its window
REPLACEMENTS_FOR_A_JOB = 4  # of the worst chain, in a whole run
LEAST_JOBS_FOR_A_MACHINE_TO_EXCHANGE = 5.5
MACHINES_FOR_A_BLOCK_EXCHANGE = 2  # blocks are tried at every (machines / this)-th position
SLACK = 2  # in temperatures; see `exchanges.Stage`
# In %; see `factories.Stage`. With few jobs, a high first weight would empty a factory.
WEIGHTS, WEIGHTS_FOR_FEW_JOBS, FEW_JOBS_FOR_A_FACTORY = (40, 50, 50), (10, 50, 100), 8
EXCHANGES_BETWEEN_FACTORIES = 80
MOVES_OVER_STAGES, WEIGHT_OF_LAST_ENDS = (5, 40, 50), 80  # see `hybrid.Stage`
WARMTH_OF_SUMS, WARMTH_OF_SETUPS, LANES_WITH_SETUPS = Warmth(22.0, 0.7, 0.0), 5.0, 2

_STAGES = 64
_LEAST_STAGE_SECONDS = 5e-4
_NOISE_STEPS = 64  # for one unit of temperature, so that rounding does not bias the choice
_HOPELESS_RISE = 12  # in temperatures: more than any two noises differ


@cache
def _exponential_quantiles() -> NDArray[np.float64]:
    return np.round([-math.log((k + 0.5) / NOISES) for k in range(NOISES)], 9)


@cache
def _unit_noise() -> NDArray[np.float64]:
    """Quantiles of log(-log u), from 0 up, in a fixed random order that wraps round at its end."""
    quantiles = [math.log(quantile) for quantile in _exponential_quantiles()]
    shuffled = (np.array(quantiles) - quantiles[-1])[random_order(NOISES, 0)]
    return np.round(np.append(shuffled, shuffled[:CHAINS]), 6)


def _rounded(number: float) -> float:
    """So that the last digit of a power, which may differ between systems, changes no run."""
    return float(f"{number:.5g}")


def temperatures(problem: Problem, warmth: Warmth, stages: int) -> list[float]:
    """For each of so many equal stages, in ticks."""
    jobs, machines = problem.ticks.shape
    unit = float(problem.ticks.std(axis=0).mean()) * (jobs / 100) ** warmth.power_of_the_jobs
    unit = max(unit * (machines / 20) ** warmth.power_of_the_machines * warmth.factor, 0.1)
    corners = [
        math.log(share * unit)
        for share in (FIRST_TEMPERATURE, LAST_TEMPERATURE, QUENCHED_TEMPERATURE)
    ]
    logarithms = np.interp(np.linspace(0, 1, stages), [0, 1 - QUENCH_SHARE, 1], corners)
    return [_rounded(math.exp(logarithm)) for logarithm in logarithms]


class Insertions:
    """Sixteen chains that move one job at a time."""

    def __init__(self, staged: StagedSearch, start: tuple[Order, int]) -> None:
        problem, local, steps = staged.problem, staged.local, steps_for(staged.problem)
        self.warmth = problem.shop.tuning.warmth
        self._jobs = problem.shop.jobs
        self._window = self._jobs if problem.has(Acceleration.LOCAL_MOVES) else WINDOW
        self.chains = annealing.new_chains(
            steps,
            steps.times(problem.shop),
            problem.lane_type,
            start,
            (local.meter, local.trace),
            new_random_state(staged.seed),
        )
        local.take((annealing.prepare, (self.chains,)))
        example = annealing.Stage(*[0] * 7)
        self.go_on = as_function(local.step(annealing.go_on, (self.chains,), example))

    def stage(
        self, temperature: float, sweeps: int, expected_sweeps: float, floor: int
    ) -> annealing.Stage:
        gain = max(1, int(_NOISE_STEPS / temperature))
        self.chains.noise[:] = (_unit_noise() * (temperature * gain)).astype(np.int64)
        return annealing.Stage(
            sweeps=sweeps,
            window=self._window,
            whole_every=self._jobs // JOBS_FOR_A_WHOLE_SWEEP | 1,  # odd: the sides take turns
            replace_every=max(2, int(expected_sweeps / (REPLACEMENTS_FOR_A_JOB * self._jobs))),
            gain=gain,
            cap=int(_HOPELESS_RISE * temperature) + 1,
            floor=floor,
        )


class Exchanges:
    """One chain that exchanges jobs and blocks of jobs."""

    def __init__(self, staged: StagedSearch, start: tuple[Order, int]) -> None:
        local, self.warmth = staged.local, WARMTH_OF_EXCHANGES
        self.chains = exchanges.new_chain(
            staged.problem.ticks, start, (local.meter, local.trace), new_random_state(staged.seed)
        )
        local.take((exchanges.prepare, (self.chains,)))
        example = exchanges.Stage(*[0] * 4)
        self.go_on = as_function(local.step(exchanges.go_on, (self.chains,), example))

    def stage(
        self, temperature: float, sweeps: int, expected_sweeps: float, floor: int
    ) -> exchanges.Stage:
        self.chains.allowances[:] = _exponential_quantiles() * temperature
        every = max(1, int(self.chains.rows / MACHINES_FOR_A_BLOCK_EXCHANGE))
        return exchanges.Stage(sweeps, every, int(SLACK * temperature), floor)


class BetweenFactories:
    """One chain that moves jobs within their factories, and exchanges them between two."""

    def __init__(self, staged: StagedSearch, start: tuple[Order, int]) -> None:
        shop, local = staged.problem.shop, staged.local
        self.warmth, has_few = (
            shop.tuning.warmth,
            shop.jobs < FEW_JOBS_FOR_A_FACTORY * shop.factories,
        )
        self._weights = WEIGHTS_FOR_FEW_JOBS if has_few else WEIGHTS
        tables = local.off_the_clock(tables_for, staged.problem.line)
        clock, state = (local.meter, local.trace), new_random_state(staged.seed)
        self.chains = factories.new_chain(tables, shop.as_given(start[0]), start, clock, state)
        local.take((factories.prepare, (self.chains,)))
        example = factories.Stage(*[0] * 6)
        self.go_on = as_function(local.step(factories.go_on, (self.chains,), example))

    def stage(
        self, temperature: float, sweeps: int, expected_sweeps: float, floor: int
    ) -> factories.Stage:
        self.chains.noise[:] = _unit_noise()[:NOISES] * (100 * temperature)
        return factories.Stage(sweeps, EXCHANGES_BETWEEN_FACTORIES, *self._weights, floor)


class OverStages:
    """One chain of insertions and exchanges, in a shop with parallel machines."""

    def __init__(self, staged: StagedSearch, start: tuple[Order, int]) -> None:
        problem, local, state = staged.problem, staged.local, new_random_state(staged.seed)
        decoder, decoding = new_decoder(problem, local.meter)
        self.warmth = WARMTH_OF_SUMS if problem.costs else problem.shop.tuning.warmth
        self._weight, self._lanes = 0 if problem.costs else WEIGHT_OF_LAST_ENDS, LANES
        factor = self.warmth.factor * (float(problem.costs[1].mean()) if problem.costs else 1)
        if (setups := problem.shop.data.get("setups")) is not None:
            self._lanes = LANES_WITH_SETUPS
            factor *= 1 + WARMTH_OF_SETUPS * float(setups.std()) / max(
                1, float(problem.ticks.std())
            )
        self.warmth = self.warmth._replace(factor=factor)
        self.chains = hybrid.new_chain(
            decoder, local.step(*decoding, 0, 0), start, local.trace, state
        )
        self.go_on = as_function(local.step(hybrid.go_on, (self.chains,), hybrid.Stage(*[0] * 7)))

    def stage(
        self, temperature: float, sweeps: int, expected_sweeps: float, floor: int
    ) -> hybrid.Stage:
        self.chains.noise[:] = _unit_noise()[:NOISES] * (100 * temperature)
        return hybrid.Stage(sweeps, self._lanes, *MOVES_OVER_STAGES, self._weight, floor)


def _moves_for(problem: Problem) -> type[Insertions | Exchanges | BetweenFactories | OverStages]:
    if problem.shop.has_parallel_machines:
        return OverStages
    if problem.shop.factories > 1:
        return BetweenFactories
    jobs, machines = problem.ticks.shape
    is_long = jobs >= LEAST_JOBS_FOR_A_MACHINE_TO_EXCHANGE * machines
    return Exchanges if problem.has(Acceleration.LOCAL_MOVES) and is_long else Insertions


def cool(staged: StagedSearch, sweeps: int | None, until: float) -> None:
    """Anneal the best order over so many sweeps, whatever the clock says; or else up to `until`."""
    moves = _moves_for(staged.problem)(staged, (staged.order, staged.value))
    state, count = moves.chains.state, _STAGES
    if sweeps is None:
        count = int(np.clip((until - staged.local.seconds) / _LEAST_STAGE_SECONDS, 2, _STAGES))
    cooling = list(enumerate(temperatures(staged.problem, moves.warmth, count)))
    for stage, temperature in staged.in_turn(cooling, until if sweeps is None else None):
        if sweeps is None:
            last = LARGEST_STORED_INTEGER
            expected = state[SWEEPS] * count / stage if stage else last
        else:
            last, expected = sweeps * (stage + 1) // count, sweeps
        moves.go_on(moves.stage(temperature, last, expected, staged.bound))
        if state[RECORD] < staged.value:
            staged.order, staged.value = moves.chains.best_order.copy(), int(state[RECORD])
            staged.level = 0
    staged.iterations += int(state[SWEEPS])
