"""The benchmarks and studies reach into the package, and must follow when its parts move."""

import importlib

import pytest
from helpers import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)


def test_every_script_loads_and_says_what_it_does():
    for path in ROOT.glob("experiments/*/*.py"):
        if path.stem != "pyjobshop_model":  # it runs in that peer's environment
            assert importlib.import_module(f"experiments.{path.parent.name}.{path.stem}").__doc__


def test_the_real_pool_runs_on_the_simulated_ray():
    from experiments.benchmarks.many_workers import sweep
    from experiments.benchmarks.simulated_ray import Costs

    title, workers, seconds, *_ = sweep(Costs(1e-3, 1e-6, 1e-3), 4, 1, 40)
    assert (title, workers) == ("40 runs of 1.0 s", 4)
    assert float(seconds.removesuffix(" s")) >= 9  # ten runs each, of at least 0.9 s
