"""Annealing as a stage: its temperatures, and how it fits them to a budget."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.kernel.compiling.steps import as_function
from flowshop.kernel.generic import annealing
from flowshop.kernel.generic.annealing import CHAINS, NOISES, RECORD, SWEEPS, Stage
from flowshop.kernel.loops.randomness import new_random_state
from flowshop.kernel.shops import steps_for
from flowshop.problem.checks import LARGEST_STORED_INTEGER
from flowshop.problem.problem import Problem
from flowshop.problem.randomness import random_order
from flowshop.search.staged import Order, StagedSearch

# `experiments/studies/tuning.py` finds these again. A temperature is a share of the standard
# deviation of a machine's times. These hold at 100x20, and go with a power of each number.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.088, 0.042
# Little but noise is lost below the last temperature, so the way from there to the end is quick.
QUENCHED_TEMPERATURE, QUENCH_SHARE = 0.018, 0.15
POWER_OF_THE_JOBS = -0.05
POWERS_OF_THE_MACHINES = {"ordinary": 0.22, "blocking": -0.25}
WARMTH = {"ordinary": 1.0, "blocking": 1.6, "no_idle": 2.0}  # multiplies the temperatures
WINDOWS = {"ordinary": 12, "blocking": 500}  # the furthest that a job moves in most sweeps
JOBS_FOR_A_WHOLE_SWEEP = 3  # one sweep in jobs / this has the whole order as its window
REPLACEMENTS_FOR_A_JOB = 4  # of the worst chain, in a whole run

_STAGES = 64
_LEAST_STAGE_SECONDS = 5e-4
_NOISE_STEPS = 64  # for one unit of temperature, so that rounding does not bias the choice
_HOPELESS_RISE = 12  # in temperatures: more than any two noises differ


@cache
def _unit_noise() -> NDArray[np.float64]:
    """Quantiles of log(-log u), from 0 up, in a fixed random order that wraps round at its end."""
    quantiles = [math.log(-math.log((k + 0.5) / NOISES)) for k in range(NOISES)]
    shuffled = (np.array(quantiles) - quantiles[-1])[random_order(NOISES, 0)]
    return np.round(np.append(shuffled, shuffled[:CHAINS]), 6)


def _rounded(number: float) -> float:
    """So that the last digit of a power, which may differ between systems, changes no run."""
    return float(f"{number:.5g}")


def _of_shop(table: dict[str, Any], problem: Problem) -> Any:
    return table.get(problem.shop.name, table["ordinary"])


def temperatures(problem: Problem, stages: int) -> list[float]:
    """For each of so many equal stages, in ticks."""
    jobs, machines = problem.ticks.shape
    unit = float(problem.ticks.std(axis=0).mean()) * (jobs / 100) ** POWER_OF_THE_JOBS
    unit *= (machines / 20) ** _of_shop(POWERS_OF_THE_MACHINES, problem)
    unit = max(unit * _of_shop(WARMTH, problem), 0.1)
    corners = [
        math.log(own * unit) for own in (FIRST_TEMPERATURE, LAST_TEMPERATURE, QUENCHED_TEMPERATURE)
    ]
    logarithms = np.interp(np.linspace(0, 1, stages), [0, 1 - QUENCH_SHARE, 1], corners)
    return [_rounded(math.exp(logarithm)) for logarithm in logarithms]


class Annealing:
    def __init__(self, staged: StagedSearch, start: Order) -> None:
        problem, local, steps = staged.problem, staged.local, steps_for(staged.problem)
        self._staged, self._jobs = staged, len(start)
        self._chains = chains = annealing.new_chains(
            steps,
            steps.times(problem.shop),
            problem.lane_type,
            (start, local.go_to(start)),
            (local.meter, local.trace),
            new_random_state(staged.seed),
        )
        chains.state[RECORD] = staged.value
        local.take((annealing.prepare, (chains,)))
        self._go_on = as_function(local.step(annealing.go_on, (chains,), Stage(*[0] * 7)))

    def _run_stage(self, temperature: float, sweeps: int, expected_sweeps: float) -> None:
        staged, chains, jobs = self._staged, self._chains, self._jobs
        gain = max(1, int(_NOISE_STEPS / temperature))
        chains.noise[:] = (_unit_noise() * (temperature * gain)).astype(np.int64)
        stage = Stage(
            sweeps=sweeps,
            window=_of_shop(WINDOWS, staged.problem),
            whole_every=jobs // JOBS_FOR_A_WHOLE_SWEEP | 1,  # odd, so that the sides take turns
            replace_every=max(2, int(expected_sweeps / (REPLACEMENTS_FOR_A_JOB * jobs))),
            gain=gain,
            cap=int(_HOPELESS_RISE * temperature) + 1,
            floor=staged.bound,
        )
        if (record := self._go_on(stage)) < staged.value:
            staged.order, staged.value, staged.level = chains.best_order.copy(), record, 0

    def cool(self, sweeps: int | None, until: float) -> None:
        """Over so many sweeps, whatever the clock says; or else over the time up to `until`."""
        staged, local, state = self._staged, self._staged.local, self._chains.state
        began = local.seconds
        stages = (
            _STAGES
            if sweeps is not None
            else int(np.clip((until - began) / _LEAST_STAGE_SECONDS, 2, _STAGES))
        )
        for stage, temperature in enumerate(temperatures(staged.problem, stages)):
            if staged.is_over:
                break
            if sweeps is not None:
                self._run_stage(temperature, sweeps * (stage + 1) // stages, sweeps)
                continue
            local.stop_at(began + (until - began) * (stage + 1) / stages)
            expected = state[SWEEPS] * stages / stage if stage else LARGEST_STORED_INTEGER
            self._run_stage(temperature, LARGEST_STORED_INTEGER, expected)
        staged.iterations += int(state[SWEEPS])
        if sweeps is None:
            local.stop_at(staged.time_limit)
