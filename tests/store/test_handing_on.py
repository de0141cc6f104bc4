"""Kept code, replay, merge and pooled builds."""

import hashlib
import itertools
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import FIXTURE, cli, contents, outcome, store, stored_rows

import flowshop
from flowshop import InputError, report
from flowshop.config import plugins
from flowshop.report.output.notices import notices
from flowshop.store.files import parts, read_table, write_table

LAB = "def turn(instance, start, seed, time_limit):\n    return start[::-1]\n"
SWEEP = ("instances=ta001-ta002", "algorithms=mylab:turn", "starts=2")


def missing(*command):
    return int(cli("run", *command, "dry_run=true").stdout.split()[-1])


def test_a_replay_runs_the_kept_code_only_when_asked():
    Path("mylab.py").write_text("open('ran', 'w')\n" + LAB)
    run = stored_rows(store("out", *SWEEP)).iloc[0]
    assert Path(f"out/code/{run.code}/mylab.py").read_bytes() == Path("mylab.py").read_bytes()
    Path("mylab.py").write_text(LAB.replace("::-1", ":"))
    Path("ran").unlink()
    refused = cli("replay", "out", run.run_id)
    assert refused.returncode == 2 and "--run-code" in refused.stderr and not Path("ran").exists()
    assert "is the same" in cli("replay", "out", run.run_id[:8], "--run-code").stdout
    Path(f"out/code/{run.code}/mylab.py").write_text(LAB)
    assert "has been changed" in cli("replay", "out", run.run_id, "--run-code").stderr


def test_a_replay_passes_a_parameter_as_it_was_given():
    Path("mylab.py").write_text(
        "def turn(instance, start, seed, time_limit, by):\n"
        "    return start if isinstance(by, int) else start[::-1]\n"
    )
    for by in (2, 2.5, 3.0):
        store("out", *SWEEP, "starts=1", f"+params.by={by}")
    assert cli("merge", "out", "--output=merged").returncode == 0
    for run_id in stored_rows("out").query("instance == 'ta001'").run_id:
        assert "is the same" in cli("replay", "merged", run_id, "--run-code").stdout


def test_a_name_in_a_folder_is_never_imported_unasked():
    Path("mylab.py").write_text("open('ran', 'w')")
    store("out", "instances=ta001", "algorithms=neh")
    table = read_table(part := parts(Path("out/runs"))[-1])
    place = table.column_names.index("objective")
    write_table(part, table.set_column(place, "objective", [["mylab:cost"]]))
    assert "--run-code" in cli("replay", "out", table["run_id"][0].as_py()).stderr
    assert cli("verify", "out", "--prove").returncode == 1 and not Path("ran").exists()


def test_a_replay_says_whether_an_order_should_be_the_same():
    Path("starts.csv").write_text("instance,order\nta051," + " ".join(map(str, range(50))))
    keys = ("algorithms=[s_opt,ig]", "s=2", "init=[random,starts.csv,neh]", "time_limit=0.05")
    runs = stored_rows(store("out", "instances=ta051", *keys, "starts=1"))
    Path("starts.csv").unlink()
    for run_id in runs.query("s == 2").run_id:
        assert "is the same" in cli("replay", "out", run_id).stdout
    table = read_table(part := parts(Path("out/runs"))[-1])
    place, orders = table.column_names.index("order"), [[list(range(50))] * len(table)]
    write_table(part, table.set_column(place, "order", orders).cast(table.schema))
    exact, clocked = (cli("replay", "out", runs.query(f"s == {s}").run_id.iloc[0]) for s in (2, 0))
    assert exact.returncode == 1 and "should be the same" in exact.stdout
    assert clocked.returncode == 0 and "the clock" in clocked.stdout
    assert "no run in out" in cli("replay", "out", "nonsense").stderr


def test_line_ends_make_no_new_setting_and_released_hashes_resume(monkeypatch):
    windows = LAB.replace("\n", "\r\n").encode()
    Path("mylab.py").write_bytes(windows)
    store("new", *SWEEP)
    with monkeypatch.context() as released:
        released.setattr(plugins, "_with_line_ends", lambda files, end: sorted(files.items()))
        store("old", *SWEEP)
    as_released = hashlib.sha256(repr([("mylab.py", windows)]).encode()).hexdigest()[:8]
    assert stored_rows("old").code[0] == as_released != stored_rows("new").code[0]
    for content in (windows, LAB.encode()):
        Path("mylab.py").write_bytes(content)
        assert missing(*SWEEP, "output=new") == missing(*SWEEP, "output=old") == 0


def test_two_builds_are_pooled_on_request():
    for comment, starts in (("", 2), ("# tidied\n", 3)):
        Path("mylab.py").write_text(comment + LAB)
        sys.modules.pop("mylab", None)
        store("out", *SWEEP, f"starts={starts}")
    names = report.coverage_table("out").setting
    study = report.load_study(["out"], rename=dict.fromkeys(names, "Ours"))
    assert report.coverage_table(study)[["setting", "runs"]].to_numpy().tolist() == [["Ours", 6]]
    assert "Pooled code: Ours" in notices(study)[0] and "4 runs" in notices(study)[0]
    assert len(study._best_order(stored_rows("out").fingerprint[0])) == 20
    with pytest.raises(InputError, match="expected a results folder"):
        report.load_study([3])


def test_a_merge_doubles_nothing_resumes_and_leaves_its_inputs_alone():
    Path("mylab.py").write_text(LAB)
    traced = ("algorithms=[s_opt,ig]", "s=1", "ig.iterations=30")
    store("a", "instances=ta021-ta022", *traced, "starts=2")
    store("b", "instances=ta022-ta023", *traced, "starts=3")
    store("b", *SWEEP)
    shutil.copytree(FIXTURE, "old")
    before = [contents(folder) for folder in ("a", "b", "old")]
    done = cli("merge", "a", "b", "old", "--output=both")
    assert done.returncode == 0, done.stderr
    assert before == [contents(folder) for folder in ("a", "b", "old")]
    inputs = pd.concat(map(flowshop.load_results, ("a", "b", "old")))
    assert sorted(stored_rows("both").run_id) == sorted(set(inputs.run_id))
    traces = pd.concat(map(flowshop.load_traces, ("a", "b", "old")))
    assert len(flowshop.load_traces("both")) == len(traces.drop_duplicates(["run_id", "value"]))
    assert cli("verify", "both").returncode == 0 and list(Path("both/code").glob("*/mylab.py"))
    assert missing("instances=ta022-ta023", *traced, "starts=4", "output=both") == 4
    whole = outcome("both")
    assert cli("merge", "b", "--output=both").stdout.startswith("added 0 runs")
    pd.testing.assert_frame_equal(outcome("both"), whole)
    assert "is or lies in the input" in cli("merge", "a", "b", "--output=a").stderr


def test_a_merge_that_is_killed_at_any_step_ends_the_same(monkeypatch):
    traced = ("algorithms=ig", "ig.iterations=30", "starts=2")
    store("a", "instances=ta021", *traced)
    store("b", "instances=ta021-ta022", *traced)
    Path("b/checkpoint").write_text("of a proof")
    monkeypatch.setattr("flowshop.store.writing.SAVE_EVERY_SECONDS", 0)
    assert cli("merge", "a", "b", "--output=whole").returncode == 0
    replace = Path.replace
    for step in itertools.count():
        writes = itertools.count()

        def killed(path, target, writes=writes, step=step):
            if path.suffix == ".unfinished" and next(writes) >= step:
                raise KeyboardInterrupt
            return replace(path, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", killed)
            if cli("merge", "a", "b", f"--output={step}").returncode == 0:
                break
        assert cli("merge", "a", "b", f"--output={step}").returncode == 0
        pd.testing.assert_frame_equal(outcome(str(step)), outcome("whole"))
        assert len(pd.read_parquet(f"{step}/traces")) == len(pd.read_parquet("whole/traces"))
        assert Path(f"{step}/checkpoint").read_text() == "of a proof"
    assert step > 8
    Path("a/checkpoint").write_text("of another")
    assert "a/checkpoint is left out" in cli("merge", "a", "--output=whole").stderr


def test_a_doubled_trace_is_found_read_once_and_mended_by_a_merge():
    points = len(flowshop.load_traces(store("a", "instances=ta021", "algorithms=ig", "starts=1")))
    shutil.copy(parts(Path("a/traces"))[-1], "a/traces/part-again.parquet")
    assert "its trace is stored twice" in cli("verify", "a").stdout
    assert len(flowshop.load_traces("a")) == points
    assert cli("merge", "a", "--output=b").returncode == cli("verify", "b").returncode == 0


def test_a_merge_keeps_apart_two_instances_of_one_name():
    for folder, first in (("a", 1), ("b", 2)):
        store(folder, "s=1", "starts=1", select=[flowshop.Instance([[first, 2], [3, 1]], "shop")])
    assert cli("merge", "a", "b", "--output=both").returncode == 0
    assert stored_rows("both").instance.nunique() == 2 and cli("verify", "both").returncode == 0
