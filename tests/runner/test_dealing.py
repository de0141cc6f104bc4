"""No setting gets a better machine or hour."""

import itertools

import pytest

from flowshop.config.composition import compose
from flowshop.config.planned_sweep import plan_sweep
from flowshop.runner.dealing.backlog import Backlog
from flowshop.runner.worker.rounds import turns
from flowshop.store.survey import Survey


def dealt(*overrides, workers=1):
    """Each worker's runs, in the order in which it would do them."""
    backlog = Backlog(plan_sweep(compose(overrides)).groups, Survey(), None)
    done = [[] for _ in range(workers)]
    for worker in itertools.cycle(range(workers)):
        if not backlog.waiting:
            return done
        batch = backlog.take(0.75, workers, worker)
        begun = [0] * len(batch)
        for place, end in turns(batch):
            group, starts, _ = batch[place]
            done[worker] += [(group.setting.name, k) for k in starts[begun[place] : end]]
            begun[place] = end


@pytest.mark.parametrize("limit", [0.006, 0.1, 5])
def test_settings_take_turns_in_random_order(limit):
    options = ("algorithms=ig", "ig.removed=[1,2,3]", f"time_limit={limit}", "starts=60")
    (runs,) = dealt("instances.select=ta021", *options)
    assert len(set(runs)) == len(runs) == 180
    assert [start for _, start in runs] == sorted(start for _, start in runs)
    assert len({name for name, _ in runs[::3]}) == 3


def test_very_short_runs_take_turns_of_some_milliseconds():
    (runs,) = dealt("instances.select=ta001", "s=1", "strategy=[first,best]", "starts=5000")
    assert 50 < max(len(list(same)) for _, same in itertools.groupby(n for n, _ in runs)) < 720


def test_a_round_of_long_runs_stays_on_one_worker_until_another_is_idle():
    options = ("instances.select=ta021", "algorithms=ig", "ig.removed=[1,2]", "time_limit=60")
    first, second = dealt(*options, "starts=6", workers=2)
    assert not {start for _, start in first} & {start for _, start in second}
    assert list(map(len, dealt(*options, "starts=1", workers=2))) == [1, 1]
