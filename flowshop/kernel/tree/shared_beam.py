"""One beam on several threads, which stay in compiled code: waking one takes as long as a level.

The leader cuts each level into tasks, which any thread may do. It takes their outcomes in the order
of the nodes, so the beam is the same as on one thread.
"""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, kernel
from flowshop.kernel.lanes.atomics import acquire, claim, give_way, release
from flowshop.kernel.lanes.scalars import Array, apart
from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.loops.meter import EXPIRED, out_of_time
from flowshop.kernel.tree.beam import (
    LEVEL,
    NODES,
    SLOTS,
    Beam,
    Rater,
    admit,
    end_level,
    make_children,
    rate_nodes,
    select,
)

# The words of `Board.words`, each in cache lines of its own. Tasks are numbered from 0 up.
CLOSED, _POSTED, _CLAIMED = 0, 16, 32
# The fields of a task. _DONE is one more than its number once its outcome is there.
_IS_RATING, _FIRST, _LAST, _COUNT, _DONE = range(5)
_TASKS_FOR_A_THREAD = 6  # in waiting; more would be rated against a stale cutoff
_CELLS_OF_A_TASK = 6000  # vectors of the recurrence: some 20 microseconds
_WORK_OF_A_WAIT = 1000


class Board(NamedTuple):
    words: Array
    tasks: Array  # [number % the ring's length, field]
    outcomes: Array  # [the same]: the keys found, or the slots that the children have free
    most_nodes: int  # of a task


def new_board(threads: int, blocks: int, machines: int) -> Board:
    ring, nodes = _TASKS_FOR_A_THREAD * threads, -(-_CELLS_OF_A_TASK // (blocks * (machines + 8)))
    outcomes = np.empty((ring, nodes * blocks * (LANES + 1)), np.int64)
    return Board(apart(48), apart(16 * ring).reshape(ring, 16), outcomes, nodes)


@helper
def _do_a_task(beam: Beam, board: Board, rater: Rater) -> None:
    """Or else wait a moment."""
    number = acquire(board.words, _CLAIMED)
    if number >= acquire(board.words, _POSTED) or not claim(board.words, _CLAIMED, number):
        give_way()
        out_of_time(rater.meter, _WORK_OF_A_WAIT)
        return
    task, outcome = (
        board.tasks[number % len(board.tasks)],
        board.outcomes[number % len(board.tasks)],
    )
    if task[_IS_RATING]:
        task[_COUNT] = rate_nodes(beam, rater, outcome, task[_FIRST], task[_LAST])
    else:
        make_children(beam, outcome, task[_FIRST], task[_LAST])
    release(task, _DONE, number + 1)


@helper
def _see_through(
    beam: Beam, board: Board, rater: Rater, is_rating: bool, nodes: int, width: int
) -> None:
    ring, first = len(board.tasks), 0
    size = min(board.most_nodes, 1 + nodes // ring)
    taken = posted = board.words[_POSTED]
    while (first < nodes or taken < posted) and not rater.meter[EXPIRED]:
        oldest, outcome = board.tasks[taken % ring], board.outcomes[taken % ring]
        if first < nodes and posted - taken < ring:
            task, posted = board.tasks[posted % ring], posted + 1
            task[_IS_RATING], task[_FIRST], first = is_rating, first, min(nodes, first + size)
            task[_LAST] = first
            release(board.words, _POSTED, posted)
        elif acquire(oldest, _DONE) != taken + 1:
            _do_a_task(beam, board, rater)
        elif is_rating:
            admit(beam, outcome[: oldest[_COUNT]], width)
            taken += 1
        else:
            for block in range((beam.state[SLOTS] + LANES - 1) // LANES):
                rater.wanted[block] |= outcome[block]
            taken += 1


@kernel
def lead(beam: Beam, board: Board, rater: Rater, width: int, level: int) -> int:
    """As `beam.advance`."""
    state = beam.state
    while state[LEVEL] < level and state[NODES]:
        _see_through(beam, board, rater, True, state[NODES], width)
        children = 0 if rater.meter[EXPIRED] else select(beam, width)
        for block in range(len(rater.wanted)):
            rater.wanted[block] = 0
        _see_through(beam, board, rater, False, children, width)
        if rater.meter[EXPIRED]:
            return 0
        end_level(beam, rater.wanted, children)
    return state[NODES]


@kernel
def assist(beam: Beam, board: Board, rater: Rater) -> None:
    while not (acquire(board.words, CLOSED) or rater.meter[EXPIRED]):
        _do_a_task(beam, board, rater)
