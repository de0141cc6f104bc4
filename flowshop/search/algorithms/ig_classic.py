"""Iterated greedy as Ruiz and Stützle published it (EJOR 177(3), 2007)."""

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, problem_of
from flowshop.search.algorithms import ig, neh
from flowshop.search.campaign import Campaign, by_priority
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm
from flowshop.search.result import Result

NAME, REMOVED, TEMPERATURE = "ig_classic", 4, 0.4


def ig_classic(
    instance: Instance,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    objective: str = MAKESPAN,
) -> Result:
    problem, seed = problem_of(instance, objective), checks.whole_number("seed", seed, 0)
    campaign = Campaign(
        problem, by_priority(problem), ig.budget(instance, time_limit, iterations), seed
    )
    descent, chain = (campaign.chain(k, TEMPERATURE, 1.0, is_classic=True) for k in (0, REMOVED))
    campaign.construct()
    campaign.iterate(descent, 1)  # with no job removed, an iteration is the descent alone
    campaign.level, campaign.iterations = campaign.iterations, 0
    campaign.iterate(chain, iterations)
    return campaign.result(campaign.walk.expired)


ALGORITHM = Algorithm(
    NAME,
    ig_classic,
    (OBJECTIVE, *BUDGET, ig.ITERATIONS),
    rank=21,
    draws_random_numbers=True,
    default_limit=ig.ALGORITHM.default_limit,
    expected_seconds=ig.ALGORITHM.expected_seconds,
    stages=lambda options: (neh.NAME, NAME),
    begins_at=lambda problem, given, final: by_priority(problem),
)
