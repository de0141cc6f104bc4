"""Instances of the other shops: generated, read from files, and their best-known values."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, SHARED, needs_shared

import flowshop
from flowshop import InputError, Instance, load_instance

FILES = ROOT / "tests/data/shops"
TIMES = [[3, 1], [2, 5], [4, 4]]
SETUPS = np.arange(1, 19).reshape(2, 3, 3) * (1 - np.eye(3, dtype=int))


@pytest.mark.parametrize(
    ("file", "objective", "optimum"),
    [
        ("release.csv", "makespan", 454),
        ("release.csv", "tardiness", 328),
        ("setups_ssd.txt", "makespan", 186),
        ("setups_keyed.txt", "makespan", 186),
    ],
)
def test_the_small_files_have_their_optima(file, objective, optimum):
    instance = load_instance(FILES / file, objective=objective)
    assert flowshop.search(instance, 7, objective=objective).value == optimum
    assert load_instance(FILES / file, times_only=True).fingerprint != instance.fingerprint


@pytest.mark.parametrize("axes", [(0, 1, 2), (1, 0, 2), (1, 2, 0)])
def test_set_ups_and_releases_are_read_in_any_order_of_axes(axes):
    setups = (SETUPS - np.eye(3, dtype=int)).transpose(axes).tolist()  # -1 on the diagonals
    content = {"jobs": 3, "times": TIMES, "setups": setups, "release": [0, 2.5, 1]}
    Path("shop.json").write_text(json.dumps(content))
    own = Instance(TIMES, setups=SETUPS, release_dates=[0, 2.5, 1])
    assert load_instance("shop.json").fingerprint == own.fingerprint
    assert (own.setups == SETUPS).all() and own.release_dates.tolist() == [0, 2.5, 1]


def test_each_shop_has_its_own_name_and_value():
    variants = flowshop.load_instances("ta001", shop=["ordinary", "blocking", "no_wait", "no_idle"])
    variants += flowshop.load_instances("ta001", setups=[10, 125])
    assert [(own.name, own.best_known) for own in variants] == [
        *(("ta001", 1278), ("ta001_blocking", 1374), ("ta001_no_wait", 1486)),
        *(("ta001_no_idle", None), ("ta001_setups_10", 1330), ("ta001_setups_125", 2065)),
    ]
    assert len({own.fingerprint for own in variants}) == 6
    assert load_instance(Instance(variants[0].times, release_dates=range(20))).best_known is None


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Instance(TIMES, shop="nowait"), "shop must be one of ordinary, blocking"),
        (lambda: Instance(TIMES, shop="blocking", passes=2), "blocking shop with passes"),
        (lambda: Instance(TIMES, passes=2, release_dates=[0, 1, 2]), "passes and release_dates"),
        (lambda: Instance(TIMES, release_dates=[0, 1]), "a release date for each of the 3 jobs"),
        (lambda: Instance(TIMES, setups=SETUPS[0]), "2 x 3 x 3, not 3 x 3"),
        (
            lambda: Instance(TIMES, setups=-SETUPS),
            "-2 on machine 0 from job 0 to job 1 is negative",
        ),
        (lambda: Instance(np.ones((2000, 6)), setups=[]), "beyond the limit of 20,000,000"),
        (lambda: Instance(np.ones((4001, 1)), shop="no_wait"), "may have 4,000 jobs"),
        (lambda: load_instance("ta001", setups=20), "one of Ruiz's sets"),
        (lambda: load_instance("ta001", setups=50, shop="no_idle"), "no_idle shop with setups"),
        (lambda: load_instance(FILES / "release.csv", shop="no_idle"), "with release_dates"),
    ],
)
def test_what_cannot_be_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


@needs_shared
def test_published_schedules_have_their_makespans():
    for row in csv.DictReader((SHARED / "data/other_shop_schedules.csv").read_text().splitlines()):
        shop, _, level = row["shop"].partition("setups_")
        instance = load_instance(
            row["instance"], shop=shop or "ordinary", setups=int(level or 0) or None
        )
        order, makespan = list(map(int, row["order"].split())), int(row["makespan"])
        assert flowshop.makespan(instance, order) == flowshop.evaluate(instance, order) == makespan
        assert instance.lower_bound <= (instance.best_known or makespan) <= makespan
