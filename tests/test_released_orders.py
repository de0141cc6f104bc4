"""Every algorithm that no clock ends keeps its orders, in every shop. Never write the pins anew."""

import hashlib
import json

import pytest
from helpers import ROOT

import flowshop
from flowshop.search.algorithms.ig_classic import ig_classic

PINS = json.loads((ROOT / "tests/data/released-orders.json").read_text())
SHOPS = {
    "ordinary": {},
    "blocking": {"shop": "blocking"},
    "no_wait": {"shop": "no_wait"},
    "no_idle": {"shop": "no_idle"},
    "release_dates": {"release_dates": 0.5},
    "setups": {"setups": 50},
    "setups_release_dates": {"setups": 125, "release_dates": 0.5},
    "reentrant": {"passes": 5},
}
SEARCHES = {
    "first": lambda i, **o: flowshop.search(i, 2, 1, **o),
    "best": lambda i, **o: flowshop.search(i, 2 if i.jobs < 30 else 1, 1, strategy="best", **o),
    "multistart": lambda i, **o: flowshop.multistart(i, 1, 1, iterations=3, **o),
    "neh": flowshop.neh,
    "ig": lambda i, **o: flowshop.iterated_greedy(i, 1, iterations=30, removed=1, **o),
    "ig3": lambda i, **o: flowshop.iterated_greedy(i, iterations=9, removed=3, temperature=4, **o),
    "ig_classic": lambda i, **o: ig_classic(i, 1, iterations=10, **o),
    "anneal": lambda i, **o: flowshop.anneal(i, seed=1, sweeps=100, **o),
}


def digest(shop, objective, search):
    instances = flowshop.load_instances(["ta011", "ta031"], due_dates=[0.4, 0.6], **SHOPS[shop])
    orders = [SEARCHES[search](instance, objective=objective).order for instance in instances]
    facts = [(instance.fingerprint, instance.lower_bound) for instance in instances]
    return hashlib.sha256(repr([orders, facts]).encode()).hexdigest()[:12]


@pytest.mark.parametrize("case", PINS)
def test_the_orders_are_as_released(case):
    assert {search: digest(*case.split(), search) for search in PINS[case]} == PINS[case]
