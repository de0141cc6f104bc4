"""The results folder. Every later version must open tests/data/results-v* as they are."""

import os
import shutil
import threading
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import FIXTURE, cli, contents, outcome, store, stored_rows

import flowshop
from flowshop import InputError, InputWarning
from flowshop.store import parts, schema
from flowshop.store.files import DamagedFileError, read_table

pytestmark = pytest.mark.usefixtures("no_ray")
MADE_BY = (
    *("run", "instances.select=[ta001,ta021]", "algorithms=[s_opt,neh,ig]"),
    *("s=[1,2]", "starts=3", "ig.iterations=20", "output=out"),
)


@pytest.fixture
def part():
    shutil.copytree(FIXTURE, "out")
    return next(Path("out/runs").glob("part-*"))


def change_first_row(part, column, change):
    table = pq.read_table(part)
    rows = table.to_pylist()
    rows[0][column] = change(rows[0][column])
    pq.write_table(pa.Table.from_pylist(rows, table.schema), part)
    return rows[0]


def test_format_1_opens_whole_and_resumes(part):
    runs, plain = flowshop.load_results("out"), stored_rows("out")
    assert len(runs) == len(plain) == 20
    assert set(plain.columns) <= set(runs.columns)
    assert runs.query("algorithm == 'neh' and instance == 'ta001'").makespan.item() == 1286
    assert flowshop.load_traces("out").run_id.nunique() == 6
    assert "runs: 20, already done: 20" in cli(*MADE_BY).stderr
    assert cli("verify", "out", "--prove")[:2] == (
        0,
        "checked the values and proofs of 20 runs: 0 failed\n",
    )


def test_format_2_opens_whole_and_resumes():
    shutil.copytree(FIXTURE.with_name("results-v2"), "out")
    runs, plain = flowshop.load_results("out"), stored_rows("out")
    assert len(runs) == len(plain) == 28 and set(plain.columns) <= set(runs.columns)
    assert runs.query("objective == 'makespan' and algorithm == 'neh'").value.tolist() == [
        1286,
        2410,
    ]
    assert flowshop.load_traces("out").run_id.nunique() == 8
    more = ("objective=[makespan,tardiness]", "instances.due_dates=[0.4,0.6]", "starts=2")
    assert "runs: 28, already done: 28" in cli(*MADE_BY, *more, "ig.removed=1").stderr
    assert cli("verify", "out", "--prove").stdout.endswith(" 28 runs: 0 failed\n")


def test_format_3_opens_whole_and_resumes():
    shutil.copytree(FIXTURE.with_name("results-v3"), "out")
    runs = flowshop.load_results("out")
    assert runs.groupby("shop").size().to_dict() == {
        "blocking": 6,
        "no_idle": 6,
        "no_wait": 6,
        "ordinary": 18,
    }
    keys = (
        "algorithms=[s_opt,neh,ig]",
        "s=2",
        "starts=1",
        "ig.iterations=20",
        "ig.removed=1",
        "objective=[makespan,flowtime]",
    )
    again = cli("run", *keys, "instances=out/instances.parquet", "output=out")
    assert "runs: 36, already done: 36" in again.stderr
    assert cli("verify", "out", "--prove").stdout.endswith(" 36 runs: 0 failed\n")
    store("anew", *keys, "instances=out/instances.parquet")
    assert outcome("anew").order.equals(outcome("out").order)


def test_a_reentrant_folder_of_format_2_takes_another_shop():
    store("out", "instances=ta011", "instances.passes=2", "s=1", "starts=1")
    for path in Path("out").rglob("*.parquet"):
        table = pq.read_table(path)
        newer = {"shop", "shop_data", "factories", "factory_sizes", "details"}
        table = table.drop_columns(list(newer & set(table.column_names)))
        pq.write_table(table.replace_schema_metadata({schema.VERSION_KEY: "2"}), path)
    assert cli("verify", "out").returncode == 0
    store("out", "instances=ta011", "instances.shop=blocking", "s=1", "starts=1")
    assert sorted(stored_rows("out").shop) == ["blocking", "ordinary"]
    assert cli("verify", "out").stdout.endswith(" 2 runs: 0 failed\n")


def test_reading_and_resuming_leave_format_1_as_it_is(part):
    before = contents("out")
    runs = flowshop.load_results("out")
    assert (runs.value == runs.makespan).all() and (runs.proved_bound == runs.lower_bound).all()
    assert set(zip(runs.objective, runs.version, strict=True)) == {("makespan", "0.1.0")}
    assert runs.cpu_model.str.contains("EPYC").all()
    assert cli(*MADE_BY).returncode == 0
    assert contents("out") == before | {Path("out/.lock"): b""}


@pytest.mark.parametrize("writes", range(7))
def test_a_kill_while_format_1_is_upgraded_loses_nothing(part, writes, monkeypatch):
    before, traces, left = stored_rows("out"), flowshop.load_traces("out"), iter(range(writes))
    expected = flowshop.load_results("out")

    def die_in_the_end(descriptor):
        if next(left, None) is None:
            raise KeyboardInterrupt

    more = ("instances.select=ta001", "s=1", "starts=4")
    with monkeypatch.context() as dying, pytest.raises(KeyboardInterrupt):
        dying.setattr(os, "fsync", die_in_the_end)
        store("out", *more)
    pd.testing.assert_frame_equal(stored_rows("out")[before.columns].astype(before.dtypes), before)
    pd.testing.assert_frame_equal(flowshop.load_results("out"), expected, check_like=True)
    store("out", *more)
    plain = stored_rows("out")
    assert len(plain) == 21
    assert plain[["objective", "value", "proved_bound", "version"]].notna().all(axis=None)
    pd.testing.assert_frame_equal(flowshop.load_traces("out"), traces)


def test_stored_seeds_still_give_the_stored_orders():
    for row in stored_rows(FIXTURE).query("algorithm == 's_opt'").itertuples():
        found = flowshop.search(flowshop.load_instance(row.instance), row.s, row.seed)
        assert found.order == row.order.tolist()


def test_a_newer_format_is_refused_untouched(part):
    table = pq.read_table(part).replace_schema_metadata({schema.VERSION_KEY: "99"})
    pq.write_table(table, part)
    before = contents("out")
    for command in (MADE_BY, ("report", "out"), ("verify", "out")):
        done = cli(*command)
        assert done.returncode == 2
        assert "newer format version 99" in done.stderr
    assert contents("out") == before


def test_a_sealed_folder_takes_no_sweep(part):
    Path("out/SEALED").touch()
    assert "published study" in cli(*MADE_BY).stderr


def test_readers_name_a_damaged_part(part):
    part.write_bytes(part.read_bytes()[:-20])
    with pytest.warns(InputWarning, match=part.name):
        assert flowshop.load_results("out").empty
    assert cli("verify", "out").returncode == 1


def test_damage_anywhere_in_a_new_file_is_noticed():
    (part,) = Path(store("out", "instances=ta001", "starts=2"), "runs").glob("part-*")
    whole, rows, noticed = part.read_bytes(), read_table(part), 0
    for place in range(0, len(whole) - 10, 7):
        part.write_bytes(whole[:place] + bytes(10) + whole[place + 10 :])
        try:
            assert read_table(part).equals(rows)  # zeros were there, or only the mark was hit
        except DamagedFileError:
            noticed += 1
    assert noticed > 0.95 * len(whole) / 7


def test_a_folder_without_results_is_named():
    with pytest.raises(InputError, match="nowhere is not a results folder"):
        flowshop.load_results("nowhere")


@pytest.mark.parametrize(
    ("column", "change", "complaint"),
    [
        ("makespan", lambda value: value - 1, "but its order takes"),
        ("order", lambda order: order[::-1], "but its order takes"),
        ("order", lambda order: order[1:], "no permutation"),
        ("rpd", lambda value: value + 1, "its rpd is"),
        ("certified_s", lambda _: 19, "not 19-optimal"),
    ],
)
def test_verify_names_the_row_that_fails(part, column, change, complaint):
    row = change_first_row(part, column, change)
    done = cli("verify", "out", "--prove")
    assert done.returncode == 1
    assert done.stdout.startswith(f"FAILED {row['run_id']}")
    assert complaint in done.stdout
    assert done.stdout.endswith("1 failed\n")


def test_pandas_reads_a_growing_folder_at_any_moment(part, monkeypatch):
    monkeypatch.setattr(parts, "_FULL_ROWS", 1000)
    rows = pq.read_table(part)
    writer = parts.PartWriter(part.parent, "later", None, rows.schema)

    def write():
        for _ in range(300):
            writer.add(rows)
            writer.save()

    thread, counts = threading.Thread(target=write), []
    thread.start()
    try:
        while thread.is_alive():
            counts.append(len(stored_rows("out")))
    finally:
        thread.join()
    assert counts == sorted(counts)
    assert len(stored_rows("out")) == 301 * 20


@pytest.mark.parametrize("earlier", ["results-v1", "results-v2", None])
def test_polars_and_duckdb_read_a_folder_that_gains_columns(earlier):
    if earlier:
        shutil.copytree(FIXTURE.with_name(earlier), "out")
    Path("mylab.py").write_text("def keep(instance, start, seed, _, k=0, block=0): return start")
    shared = ("instances=[ta002,random_9x3_1]", "starts=2")
    store("out", *shared, "algorithms=ig", "ig.iterations=5")
    for parameters in (["+params.k=1"], ["+params.block=2"], ["+params.k=0.5"], []):
        store("out", *shared, "algorithms=mylab:keep", *parameters)
        runs = stored_rows("out")
        expected = (len(runs), pytest.approx(runs.rpd.mean()), runs.rpd.isna().sum())
        frame = pl.read_parquet("out/runs")
        assert (len(frame), frame["rpd"].mean(), frame["rpd"].null_count()) == expected
        query = "select count(*), avg(rpd), count(*) - count(best_known) from 'out/runs/*.parquet'"
        assert duckdb.sql(query).fetchall() == [expected]
    traces = len(pd.read_parquet("out/traces"))
    assert len(pl.read_parquet("out/traces")) == traces > 0
    assert duckdb.sql("select count(*) from 'out/traces/*.parquet'").fetchall() == [(traces,)]
    for runs in (stored_rows("out"), flowshop.load_results("out")):
        assert set(map(repr, runs.params_block.dropna().tolist())) == {"2"}
        assert set(runs.params_k.dropna()) == {0.5, 1}
    assert frame["params_block"].dtype == pl.Int64
