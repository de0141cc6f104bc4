"""The constants that suit a shop's searches. `experiments/studies/tuning.py` finds them again."""

from typing import NamedTuple


class Warmth(NamedTuple):
    """A factor on the temperatures, which holds at 100x20 and goes with a power of each number."""

    factor: float
    power_of_the_jobs: float
    power_of_the_machines: float


class Greedy(NamedTuple):
    """The options of iterated greedy. `experiments/studies/greedy.py` calibrates them."""

    removed: int
    temperature: float


class Tuning(NamedTuple):
    warmth: Warmth = Warmth(1.0, -0.05, 0.22)  # of annealing
    annealing_pays: bool = (
        False  # where no beam serves; else `solve` gives its time to iterated greedy
    )
    greedy: Greedy = Greedy(7, 1.3)  # for the makespan
    greedy_with_setups: Greedy = Greedy(7, 2.5)
    greedy_for_sums: Greedy = Greedy(8, 40.0)
