"""How `optimum` and `solve` share their time between finding a tour and proving it."""

from flowshop.problem.checks import LARGEST_STORED_INTEGER
from flowshop.search.stages.staged import StagedSearch
from flowshop.search.stages.tours.improving import Tours, can_set_up, insert_cheapest
from flowshop.search.stages.tours.proving import TourProof

_KICKS_FOR_A_JOB = 1000
_SECONDS_FOR_AN_ARC_OF_A_PROOF = 1e-5  # HiGHS reads no clock while it loads its model
_END_OF_THE_FIRST_TOUR, _END_OF_THE_PROOF, _END = 0.3, 0.8, 0.98  # shares of the time


def find_and_prove(staged: StagedSearch) -> None:
    tours = Tours(staged)
    tours.anneal(_KICKS_FOR_A_JOB * len(staged.order), _END_OF_THE_FIRST_TOUR * staged.time_limit)
    TourProof(staged, tours).go_on(staged.time_limit)


def prove(staged: StagedSearch) -> None:
    TourProof(staged, Tours(staged)).go_on(staged.time_limit)


def find_best(staged: StagedSearch, can_prove: bool) -> None:
    """The proof's solutions are often better tours too, so it pays even where it does not end."""
    insert_cheapest(staged)
    if not can_set_up(staged):
        return
    tours, seconds = Tours(staged), staged.time_limit
    if can_prove and _SECONDS_FOR_AN_ARC_OF_A_PROOF * tours.costs.size < seconds:
        tours.anneal(_KICKS_FOR_A_JOB * len(staged.order), _END_OF_THE_FIRST_TOUR * seconds)
        TourProof(staged, tours).go_on(_END_OF_THE_PROOF * seconds)
    tours.anneal(LARGEST_STORED_INTEGER, _END * seconds)
