"""Many small sweeps on the same workers, and Hydra's sweepers."""

import os
from pathlib import Path

import pytest
from helpers import in_subprocess, stored_rows

import flowshop

pytestmark = pytest.mark.slow

LAB = """
import os, flowshop
def tell(instance, start, seed, time_limit, trial=0):
    return flowshop.Result(start, iterations=os.getpid() * 10 + {})
"""
SWEEPER = """
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper

class Steering(Sweeper):
    def setup(self, **context):
        self.launcher = Plugins.instance().instantiate_launcher(**context)

    def sweep(self, arguments):
        for s in (1, 2):
            (job,) = self.launcher.launch([[*arguments, f"s={s}"]], s)
            print(f"trial: {job.return_value:.6f}")

ConfigStore.instance().store("steering", {"_target_": f"{__name__}.Steering"}, "hydra/sweeper")
"""


def test_workers_stay_until_the_users_code_changes():
    def trial(number):
        keys = {"algorithms": "mylab:tell", "params": {"trial": number}, "starts": 1}
        return divmod(flowshop.run(instances="ta001", output="out", **keys).iterations[0], 10)

    with flowshop.start_ray(workers=1):
        Path("mylab.py").write_text(LAB.format(1))
        first, second = trial(0), trial(1)
        Path("mylab.py").write_text(LAB.format(2))
        third = trial(1)
    assert first == second and third[0] != first[0] and (first[1], third[1]) == (1, 2)


def test_workers_that_stay_keep_no_name_or_best_known_value_of_an_earlier_sweep():
    times = flowshop.load_instance("random_600x60_1").times
    with flowshop.start_ray(workers=1):
        for name, best_known in (("first", 30_000), ("second", 31_000)):
            instance = flowshop.Instance(times, name=name, best_known=best_known)
            (row,) = flowshop.run(instances=instance, algorithms="neh", output=name).itertuples()
            assert (row.instance, row.best_known) == (name, best_known)


def test_a_sweeper_gets_each_trials_mean_deviation():
    Path("hydra_plugins").mkdir()
    Path("hydra_plugins/steering.py").write_text(SWEEPER)
    command = ("run", "-m", "hydra/sweeper=steering", "instances=ta021", "workers=1")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([".", os.getenv("PYTHONPATH", "")])}
    done = in_subprocess(*command, "output=out", env=environment)
    assert done.returncode == 0 and done.stderr.count("starting Ray") == 1, done.stderr
    for mean in stored_rows("out").groupby("s").rpd.mean():
        assert f"trial: {mean:.6f}" in done.stdout
    assert f"the best of 2 trials: {mean:.4f} % with" in done.stdout
    refused = in_subprocess(*command, "starts=0", env=environment)
    assert refused.returncode == 2 and "Traceback" not in refused.stderr
