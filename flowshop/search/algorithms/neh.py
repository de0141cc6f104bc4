"""The constructive heuristic of Nawaz, Enscore and Ham."""

from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.search.description import OBJECTIVE, Algorithm, Options
from flowshop.search.expected_time import expected_seconds
from flowshop.search.local import new_local_search
from flowshop.search.result import Result, result_of

NAME = "neh"


def check(problem: Problem, options: Options) -> None:
    problem.check_partial_orders("NEH, with which iterated greedy begins too,")


def neh(instance: Instance, *, objective: Given = MAKESPAN) -> Result:
    """The heuristic of Nawaz, Enscore and Ham, with Taillard's acceleration.

    Jobs are taken by falling total time (ties in the instance's order), and each goes to the
    earliest of its best positions. For flow time they are taken by rising total time, and for
    tardiness by due date; there and in a re-entrant shop, the latest best position wins.
    With factories it is Naderi and Ruiz's NEH2: a job goes where its factory then ends earliest.
    """
    problem = problem_of(instance, objective)
    check(problem, {})
    local, jobs = new_local_search(problem), problem.by_priority()
    local.start(None)
    value = local.construct(jobs)
    readings, built = local.readings(problem.to_units), (local.order.tolist(), value)
    return result_of(problem, built, built, 0, **readings)


ALGORITHM = Algorithm(
    NAME,
    neh,
    (OBJECTIVE,),
    rank=10,
    as_start={},
    check=check,
    begins_at=lambda problem, given, final: final,
    expected_seconds=lambda problem, options: expected_seconds(problem, 1),
    stages=lambda options: (NAME,),
)
