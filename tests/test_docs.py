"""The examples in the README and docs/ work as written."""

import doctest
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from helpers import FIXTURE, ROOT, blocks, cli

import flowshop
from flowshop.cli.main import _parser
from flowshop.store.schema import RUNS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def what_the_examples_presume(work_in_a_scratch_folder):
    for name in ("demo", "reference"):
        shutil.copytree(FIXTURE, f"results/{name}")
    Path("mylab.py").write_text(blocks("docs/own-code.md", "python")[0])


@every_page
@pytest.mark.slow
def test_examples_run(page, shared_ray):
    assert doctest.testfile(str(page), module_relative=False).failed == 0
    for code in blocks(page, "python") if page.stem != "tutorial" else ():  # see test_tutorial.py
        exec(code, {"__name__": "__main__"})
    for line in "".join(blocks(page, "sh")).splitlines():
        match shlex.split(line.removeprefix("python bootstrap.py "), comments=True):
            case ["flowshop", "run", *overrides]:
                assert cli("run", *overrides, "dry_run=true").returncode == 0, line
            case ["flowshop", *arguments]:
                assert _parser().parse_args(arguments).execute


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings
            ]


@pytest.mark.slow
def test_the_example_algorithms_run_on_actors(shared_ray):
    by_first_time = "awk '{print $1, NR - 1}' | sort -n | cut -d' ' -f2"
    Path("solver").write_text(f"#!/bin/sh\necho 0.0001 $({by_first_time})\n")
    Path("solver").chmod(0o755)
    algorithms = ["neh", "mylab:my_neh", "mylab:external"]
    runs = flowshop.run(instances="ta021", algorithms=algorithms, starts=1, output="out")
    orders = runs.set_index("algorithm").order.map(list)
    assert orders["mylab:my_neh"] == orders["neh"]
    firsts = flowshop.load_instance("ta021").times[orders["mylab:external"], 0].tolist()
    assert firsts == sorted(firsts)
    assert flowshop.load_traces("out").cpu_seconds.tolist() == [0.0001]


def test_the_example_experiment_is_planned():
    Path("mine/experiment").mkdir(parents=True)
    Path("mine/experiment/deep.yaml").write_text(blocks("docs/sweeps.md", "yaml")[0])
    done = cli("run", "--config-dir", "mine", "experiment=deep", "output=out", "dry_run=true")
    assert done.stdout.split()[-1] == "1,450"


def test_every_key_and_column_is_explained():
    keys = yaml.safe_load((ROOT / "conf/config.yaml").read_text()).keys() - {"defaults", "hydra"}
    sweeps, results = ((ROOT / f"docs/{name}.md").read_text() for name in ("sweeps", "results"))
    assert [key for key in keys if not re.search(rf"`\+?{key}[`.]", sweeps)] == []
    assert [column for column in RUNS.names if f"`{column}`" not in results] == []


def test_the_reference_is_that_of_the_docstrings():
    assert (
        runpy.run_path(ROOT / "experiments/reference.py")["text"]()
        == (ROOT / "docs/reference.md").read_text()
    )


def test_the_slurm_script_parses():
    assert subprocess.run(["bash", "-n", ROOT / "docs/sweep.sbatch"]).returncode == 0


@pytest.mark.slow
def test_the_reference_study_verifies():
    assert cli("verify", ROOT / "results/reference").stdout.endswith(" 0 failed\n")
