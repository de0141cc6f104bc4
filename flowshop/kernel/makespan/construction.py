"""Inserting one job at its best gap (Taillard's acceleration), and NEH."""

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import step
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at, later
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED
from flowshop.kernel.makespan.sequence import (
    LENGTH,
    Sequence,
    current_makespan,
    insert_job,
    set_order,
    update_heads,
)

NO_GAP = -1


@helper
def delay_caused(sequence: Sequence, job: int, gap: int) -> int:
    """By how much the job delays its successor, summed over the machines.

    This breaks ties in the spirit of Fernandez-Viagas and Framinan (2014): least idle time.
    """
    update_heads(sequence, FORWARD, gap)
    times, head = sequence.times[FORWARD], sequence.heads[FORWARD, gap]
    is_last = gap == sequence.extent[LENGTH]
    job_times, following = times[job], times[job if is_last else sequence.order[gap]]
    end = delayed = undisturbed = delay = 0
    for machine in range(len(head)):
        end = later(end, at(head, machine)) + at(job_times, machine)
        delayed = later(delayed, end) + at(following, machine)
        undisturbed = later(undisturbed, at(head, machine)) + at(following, machine)
        delay += end - at(head, machine) if is_last else delayed - undisturbed
    return delay


@inlined
def _price(head: Array, job_times: Array, tail: Array, limit: int) -> int:
    """The makespan with the job between these heads and tails, or any value above `limit`."""
    end = price = 0
    for machine in range(len(head)):
        end = later(end, at(head, machine)) + at(job_times, machine)
        price = later(price, end + at(tail, len(head) - 1 - machine))
        if price > limit:
            break
    return price


@helper
def insert_best(sequence: Sequence, meter: Array, job: int, break_ties: bool, barred: int) -> int:
    """Insert at the earliest best gap, or the least delaying of the best; return the makespan."""
    jobs, heads, job_times = sequence.extent[LENGTH], sequence.heads, sequence.times[FORWARD, job]
    machines = len(job_times)
    for side in range(2):
        update_heads(sequence, side, jobs)
    best, best_gap, least_delay = UNBOUNDED, 0, -1
    for gap in range(jobs + 1):
        if gap == barred:
            continue
        price = _price(heads[FORWARD, gap], job_times, heads[MIRRORED, jobs - gap], best)
        if price < best:
            best, best_gap, least_delay = price, gap, -1
        elif price == best and break_ties:
            if least_delay < 0:
                least_delay = delay_caused(sequence, job, best_gap)
            delay = delay_caused(sequence, job, gap)
            if delay < least_delay:
                best_gap, least_delay = gap, delay
    insert_job(sequence, best_gap, job)
    meter[EVALUATED] += jobs + 1
    out_of_time(meter, 2 * (jobs + 1) * machines)
    return best & sequence.unpacking


@step
def price_gaps(sequence: Sequence, rest: Array, job: int, values: Array) -> int:
    """The makespan with the job in each gap of `rest`, which becomes the order."""
    set_order(sequence, rest)
    jobs, heads, job_times = len(rest), sequence.heads, sequence.times[FORWARD, job]
    for side in range(2):
        update_heads(sequence, side, jobs)
    for gap in range(jobs + 1):
        price = _price(heads[FORWARD, gap], job_times, heads[MIRRORED, jobs - gap], UNBOUNDED)
        values[gap] = price & sequence.unpacking
    return 0


@step
def construct(sequence: Sequence, meter: Array, jobs: Array) -> int:
    """Insert `jobs` one by one into an empty order; once the time is up, append the rest."""
    set_order(sequence, jobs)
    sequence.extent[LENGTH] = 0
    for job in jobs:
        if meter[EXPIRED]:
            break
        insert_best(sequence, meter, job, False, NO_GAP)
    sequence.extent[LENGTH] = len(jobs)  # the jobs not yet inserted still stand behind the others
    sequence.extent[MIRRORED] = 0
    return current_makespan(sequence)
