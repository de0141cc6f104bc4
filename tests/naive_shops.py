"""The other shops' timetables, simulated from their rules. They import nothing from flowshop."""


def with_setups(times, order, releases=None, setups=None):
    free, ends = [0] * len(times[0]), []
    for position, job in enumerate(order):
        end = releases[job] if releases is not None else 0
        for machine, time in enumerate(times[job]):
            setup = (
                setups[machine][order[position - 1]][job] if position and setups is not None else 0
            )
            end = free[machine] = max(end, free[machine] + setup) + time
        ends.append(end)
    return ends


def blocking(times, order):
    free, ends = [0] * (len(times[0]) + 1), []
    for job in order:
        now = free[0]
        for machine, time in enumerate(times[job]):
            now = free[machine] = max(now + time, free[machine + 1])
        ends.append(now)
    return ends


def no_wait(times, order):
    """Delay each job until it meets no machine that is busy."""
    free, ends = [0] * len(times[0]), []
    for job in order:
        offsets = [sum(times[job][:machine]) for machine in range(len(free))]
        start = max(busy - offset for busy, offset in zip(free, offsets, strict=True))
        free = [start + offset + time for offset, time in zip(offsets, times[job], strict=True)]
        ends.append(free[-1])
    return ends


def no_idle(times, order):
    """Delay each machine until it finds every job ready."""
    ends = [0] * len(order)
    for machine in range(len(times[0])):
        own = [times[job][machine] for job in order]
        start = max((end - sum(own[:k]) for k, end in enumerate(ends)), default=0)
        ends = [start + sum(own[: k + 1]) for k in range(len(order))]
    return ends


def ends(instance, order):
    times = instance.times.tolist()
    if instance.shop != "ordinary":
        return globals()[instance.shop](times, order)
    return with_setups(times, order, instance.release_dates, instance.setups)


def descend_by_job(cost, order):
    """Visit the jobs by their numbers, and move each that gains to its earliest best place."""
    order, job, unmoved = list(order), 0, 0
    while unmoved < len(order):
        rest = [other for other in order if other != job]
        best = min(([*rest[:gap], job, *rest[gap:]] for gap in range(len(order))), key=cost)
        order, unmoved = (best, 0) if cost(best) < cost(order) else (order, unmoved + 1)
        job = (job + 1) % len(order)
    return order
