"""`flowshop prove` as users run it."""

import json
import subprocess
from pathlib import Path

import psutil
import pytest
from helpers import COMMAND, cli, contents, stored_rows, survivors, wait_until

import flowshop
from flowshop import InputError
from flowshop.runner.worker.position import read_news, write_news
from flowshop.store.checkpoint import Checkpoint

pytestmark = pytest.mark.slow


def test_a_proof_outlives_its_workers_and_its_driver():
    def saved_nodes():
        text = Path("out/checkpoint").exists() and Path("out/checkpoint").read_text()
        return json.loads(text.partition("\n")[2])["state"]["spent"]["evaluated"] if text else 0

    def searchers():
        return [own for own in survivors(driver.children(True)) if "Searcher" in own.name()]

    command = ["prove", "ta022", "--output=out", "--json"]
    quick = "from flowshop.runner.dealing import proof_work as w; w.SAVE_EVERY_SECONDS = 0; "
    code = quick + f"from flowshop.cli.main import main; main({[*command, '--workers=1']})"
    driver = psutil.Popen([COMMAND[0], "-c", code])
    try:
        wait_until(saved_nodes, 240)
        searchers()[0].kill()
        before = saved_nodes()
        wait_until(lambda: searchers() and saved_nodes() > before + 10**6)
    finally:
        left_behind = driver.children(True)
        driver.kill()
        driver.wait()
    for process in survivors(left_behind):
        process.kill()
    assert "missing" in cli("status", "out").stdout and not len(stored_rows("out"))
    nodes = saved_nodes()
    done = subprocess.run([*COMMAND, *command, "--workers=2"], capture_output=True, text=True)
    assert "going on from the checkpoint" in done.stderr, done.stderr
    assert [json.loads(done.stdout)[key] for key in ("value", "optimal")] == [2099, True]
    assert stored_rows("out").nodes_evaluated[0] > nodes and not Path("out/checkpoint").exists()


@pytest.mark.usefixtures("shared_ray")
def test_the_order_is_that_of_search_and_its_row_is_an_ordinary_one(monkeypatch):
    instance = flowshop.load_instance("ta021", shop="blocking")
    result = flowshop.prove(instance, "out", s=3, seed=7, workers=1)
    alone = flowshop.search(instance, 3, 7)
    assert (result.order, result.initial_value) == (alone.order, alone.initial_value)
    assert (result.certified_s, result.status) == (3, "done")
    assert cli("verify", "out", "--prove").returncode == 0
    assert stored_rows("out")[["setting", "seed"]].to_numpy().tolist() == [["prove s=3", 7]]
    monkeypatch.setattr("flowshop.runner.proving.ray_session", None)
    assert flowshop.prove(instance, "out", s=3, seed=7, time_limit=5) == result


@pytest.mark.usefixtures("shared_ray", "no_figures")
def test_a_longer_limit_goes_on_and_other_proofs_keep_out():
    instance = flowshop.load_instance("ta051")
    results = (flowshop.prove(instance, "out", time_limit=2**k, workers=1) for k in range(6))
    first = next(own for own in results if own.nodes_evaluated)  # a busy machine needs longer
    second = next(results)
    assert instance.lower_bound < first.proved_bound <= second.proved_bound < 3846 <= second.value
    assert second.status == "time_limit" and second.nodes_evaluated > first.nodes_evaluated
    assert cli("verify", "out").returncode == cli("report", "out").returncode == 0
    before = contents("out")
    for other in (["ta052"], ["ta051", "--s=4"], ["ta051", "--seed=1"]):
        done = cli("prove", *other, "--output=out")
        assert done.returncode == 2 and "another proof (ta051, makespan, the optimum" in done.stderr
    assert contents("out") == before


def test_every_damage_to_a_checkpoint_is_refused(tmp_path):
    checkpoint = Checkpoint(tmp_path, {"s": 1}, "a test")
    checkpoint.write({"open": [[0, 10**30]]})
    assert checkpoint.read() == {"open": [[0, 10**30]]}
    whole = Path("checkpoint").read_bytes()
    for k in range(len(whole)):
        for damaged in (whole[:k], whole[:k] + bytes([whole[k] ^ 1]) + whole[k + 1 :]):
            Path("checkpoint").write_bytes(damaged)
            with pytest.raises(InputError, match="is damaged"):
                checkpoint.read()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--shop=blocking"], "give s"),
        (["--shop=no_wait"], "or use optimum"),
        (["--s=0"], "s must be"),
        (["--time-limit=0"], "time_limit must be"),
        (["--address=nonsense"], "HOST:PORT"),
    ],
)
def test_bad_input_leaves_no_folder(arguments, said):
    done = cli("prove", "ta001", "--output=out", *arguments)
    assert done.returncode == 2 and said in done.stderr and not Path("out").exists()


def test_news_reach_the_workers_of_a_node(tmp_path):
    assert read_news(tmp_path) == ""
    write_news(tmp_path, "abc 12")
    assert read_news(tmp_path) == "abc 12"
