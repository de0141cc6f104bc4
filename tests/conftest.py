import signal
import sys

import pytest
from helpers import EVERYDAY_SHOPS, SHOPS
from hypothesis import HealthCheck, settings

from flowshop.runner.cluster.connection import ray_session

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=80,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and the tests that send one would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def work_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    # Tests give their plug-ins the same names.
    for name in [name for name in sys.modules if name.startswith("mylab")]:
        del sys.modules[name]


@pytest.fixture(scope="module")
def shared_ray():
    """One embedded Ray for a file's sweeps, each of which still starts its own actors."""
    with ray_session(None, 2):
        yield


@pytest.fixture
def no_ray(monkeypatch):
    def refuse(*_):
        raise AssertionError("Ray was started")

    monkeypatch.setattr("flowshop.runner.driver.ray_session", refuse)


@pytest.fixture
def no_figures(monkeypatch):
    """For tests of a report's text, since drawing takes most of its time."""
    monkeypatch.setattr("flowshop.report.output.bundle._FIGURES", {})


def pytest_addoption(parser):
    parser.addoption("--all-combinations", action="store_true", help="not only every pair")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        kind = item.callspec.params.get("kind") if hasattr(item, "callspec") else None
        if kind in SHOPS and kind not in EVERYDAY_SHOPS:
            item.add_marker(pytest.mark.slow)
