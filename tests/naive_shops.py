"""The other shops' timetables, simulated from their rules. They import nothing from flowshop."""


def _ready(free, setups, order, position):
    """When each machine is free and set up for the job at this position."""
    if setups is None or not position:
        return list(free)
    return [
        time + own[order[position - 1]][order[position]]
        for time, own in zip(free, setups, strict=True)
    ]


def ordinary(times, order, releases, setups):
    free, ends = [0] * len(times[0]), []
    for position, job in enumerate(order):
        end, ready = releases[job], _ready(free, setups, order, position)
        for machine, time in enumerate(times[job]):
            end = free[machine] = max(end, ready[machine]) + time
        ends.append(end)
    return ends


def blocking(times, order, releases, setups):
    free, ends = [0] * len(times[0]), []
    for position, job in enumerate(order):
        ready = [*_ready(free, setups, order, position), 0]
        now = max(ready[0], releases[job])
        for machine, time in enumerate(times[job]):
            now = free[machine] = max(now + time, ready[machine + 1])
        ends.append(now)
    return ends


def no_wait(times, order, releases=None, setups=None):
    """Delay each job until it meets no machine that is busy."""
    free, ends = [0] * len(times[0]), []
    for position, job in enumerate(order):
        offsets = [sum(times[job][:machine]) for machine in range(len(free))]
        ready = _ready(free, setups, order, position)
        start = max(
            0 if releases is None else releases[job],
            *(at - offset for at, offset in zip(ready, offsets, strict=True)),
        )
        free = [start + offset + time for offset, time in zip(offsets, times[job], strict=True)]
        ends.append(free[-1])
    return ends


def no_idle(times, order, releases, setups):
    """Delay each machine until it finds every job ready."""
    ends = [0] * len(order)
    for machine in range(len(times[0])):
        own = [times[job][machine] for job in order]
        start = max((end - sum(own[:k]) for k, end in enumerate(ends)), default=0)
        ends = [start + sum(own[: k + 1]) for k in range(len(order))]
    return ends


def ends(instance, order):
    releases = [0] * instance.jobs if instance.release_dates is None else instance.release_dates
    return globals()[instance.shop](instance.times.tolist(), order, releases, instance.setups)


def descend_by_job(cost, order):
    """Visit the jobs by their numbers, and move each that gains to its earliest best place."""
    order, job, unmoved = list(order), 0, 0
    while unmoved < len(order):
        rest = [other for other in order if other != job]
        best = min(([*rest[:gap], job, *rest[gap:]] for gap in range(len(order))), key=cost)
        order, unmoved = (best, 0) if cost(best) < cost(order) else (order, unmoved + 1)
        job = (job + 1) % len(order)
    return order


def hybrid(instance, order):
    """When each job of the order ends."""
    times, setups, sequence = instance.times.tolist(), instance.setups, list(order)
    done = {
        job: 0 if instance.release_dates is None else instance.release_dates[job] for job in order
    }
    for stage, count in enumerate(instance.machines_per_stage):
        free, last = [0] * count, [None] * count
        for job in sequence:
            ways = []
            for k in range(count):
                setup = 0 if setups is None or last[k] is None else setups[stage, last[k], job]
                ways.append((max(done[job], free[k] + setup) + times[job][stage], free[k], k))
            done[job], _, machine = min(ways)
            free[machine], last[machine] = done[job], job
        sequence.sort(key=done.get)
    return [done[job] for job in order]
