"""Beam search."""

import math
from functools import partial

from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.arguments import Threads
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm, Option, Options
from flowshop.search.result import Result
from flowshop.search.stages.staged import StagedSearch

NAME = "beam"
DEFAULT_WIDTH = 256
WIDTH = Option(
    "beam.width", int, None, checks.optional(partial(checks.whole_number, least=1)), ends_runs=True
)


def serves(problem: Problem) -> bool:
    return problem.has(Acceleration.BEAM_GUIDE)


def check(problem: Problem, options: Options) -> None:
    if not serves(problem):
        raise InputError(
            "beam search is for the makespan and the flow time of ordinary shops with one pass, "
            f"not the {problem.objective.title} of {problem.instance!r}: use ig, or init=neh"
        )
    if width := options.get(WIDTH.column):
        from flowshop.search.stages.beams import MEMORY, widest

        if width > widest(problem):
            raise InputError(
                f"a beam of width {width:,} on {problem.instance.name} would exceed "
                f"{MEMORY // 2**20} MB: the most is {widest(problem):,}"
            )


def beam_search(
    instance: Instance,
    time_limit: float | None = None,
    *,
    width: int | None = None,
    objective: Given = MAKESPAN,
    threads: Threads = 1,
) -> Result:
    """Build orders job by job, and keep the `width` most promising at each step.

    A given width gives the same order on any CPU, with any number of `threads`. With only a
    `time_limit`, the width is fitted to it; with neither, it is 256. A beam that never had to drop
    an order proves the optimum.
    """
    from flowshop.search.stages.beams import Beams, widest

    problem, width = problem_of(instance, objective), WIDTH.check("width", width)
    check(problem, {WIDTH.column: width})
    if width is None and time_limit is None:
        width = min(DEFAULT_WIDTH, widest(problem))
    staged = StagedSearch(problem, problem.by_priority(), time_limit, threads=threads)
    if problem.costs is None:
        staged.construct()  # its makespan prunes, and scales the guide
    beams = Beams(staged)
    beams.search(width, staged.time_limit)
    return staged.result(not width or beams.narrowed or staged.is_over)


ALGORITHM = Algorithm(
    NAME,
    beam_search,
    (OBJECTIVE, *BUDGET, WIDTH),
    rank=30,
    as_start={"width": DEFAULT_WIDTH},
    default_limit={WIDTH.column: DEFAULT_WIDTH},
    expected_seconds=lambda problem, options: (
        1e-3
        + 2e-10
        * problem.ticks.size
        * (len(problem.ticks) + 100)
        * options.get(WIDTH.column, math.inf)
    ),
    stages=lambda options: (NAME if options.get(WIDTH.column) == DEFAULT_WIDTH else str(options),),
    check=check,
    begins_at=lambda problem, given, final: problem.by_priority(),
    raises_bounds=True,
)
