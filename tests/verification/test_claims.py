"""`verify` passes all that sweeps store, and names each row whose claims were changed."""

import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import cli, store, stored_rows

S_OPT = "s_opt s=1 init=random strategy=first pruning=true"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    keys = ("algorithms=[s_opt,ig,exact]", "s=1", "starts=3", "time_limit=0.02")
    folder = store(tmp_path_factory.mktemp("runs"), "instances=ta021", *keys)
    return store(folder, "instances=ta021", "s=1", "starts=1")


@pytest.fixture
def folder(original):
    return Path(shutil.copytree(original, "out"))


def rewrite(folder, change):
    for part in folder.glob("part-*"):
        table = pq.read_table(part)
        rows = table.to_pylist()
        change(rows)
        pq.write_table(pa.Table.from_pylist(rows, table.schema), part)


def the_one_failure():
    done = cli("verify", "out")
    assert done.returncode == 1 and done.stdout.endswith(" 1 failed\n")
    return done.stdout


def test_every_algorithm_passes_and_what_was_not_checked_is_said():
    Path("mylab.py").write_text(
        "import flowshop\n"
        "def spoil(instance, start, seed, limit, b=0, a=0):\n"
        "    flowshop.note_best(start[::-1])\n"
        "    return start[::-1]\n"
    )
    names = "s_opt,adaptive,multistart,neh,ig,ig_classic,beam,exact,auto,mylab:spoil"
    keys = ("time_limit=0.01", "starts=2", "init=[random,neh]", "+params.b=[1,2.5]", "+params.a=x")
    store("out", "instances=[ta021,random_2x2_1]", f"algorithms=[{names}]", "seed=[0,5]", *keys)
    done = cli("verify", "out")
    assert done.stdout.endswith(f" {len(stored_rows('out'))} runs: 0 failed\n")
    for unchecked in ("certified_s", "a search or a file", "points of traces", "times, counters"):
        assert unchecked in done.stderr


@pytest.mark.parametrize(
    ("column", "value", "complaint"),
    [
        ("setting", "s_opt s=2 init=random strategy=first pruning=true", "option columns give"),
        ("s", 2, "option columns give"),
        ("strategy", "best", "option columns give"),
        ("time_limit", 3.0, "option columns give"),
        ("seed", 7, "its seed is 7"),
        ("root_seed", 1, "its seed is"),
        ("start", 9, "its seed is"),
        ("run_id", "0123456789abcdef", "its run_id is"),
        ("instance", "ta022", "its instance is 'ta022'"),
        ("machines", 5, "its machines is 5"),
        ("initial_value", 9000.0, "its initial_value is 9000"),
        ("initial_makespan", 9000.0, "its initial_makespan is 9000"),
        ("certified_s", 2, "its setting cannot prove"),
        ("certified_s", 0, "only s = 0 is proved"),
        ("proved_bound", 2200.0, "its search cannot prove"),
        ("status", "time_limit", "no time limit"),
        ("status", "fine", "its status 'fine'"),
        ("cpu_seconds", -1.0, "is negative"),
        ("objective", "lateness", "'lateness'"),
        ("objective", "tardiness", "no due dates"),
        ("algorithm", "magic", "'magic' is unknown"),
        ("fingerprint", "0", "instance is missing"),
        *((name, None, f"its {name} is missing") for name in ("objective", "seed", "order", "s")),
        *((name, None, f"its {name} is missing") for name in ("value", "setting", "certified_s")),
    ],
)
def test_a_changed_claim_is_named(folder, column, value, complaint):
    changed = []

    def change(rows):
        for row in (row for row in rows if row["setting"] == S_OPT):
            row[column] = value
            changed.append(row["run_id"])

    rewrite(folder / "runs", change)
    assert the_one_failure().startswith(f"FAILED {changed[0]}")
    assert complaint in the_one_failure()


def test_a_row_copied_under_a_new_id_is_named(folder):
    rewrite(
        folder / "runs",
        lambda rows: rows.extend([r | {"run_id": "copy"} for r in rows if r["setting"] == S_OPT]),
    )
    assert the_one_failure().startswith("FAILED copy")


def test_a_better_order_in_the_folder_refutes_a_proof():
    store("out", "instances=random_20x20_1", "algorithms=exact", "time_limit=0.00001")
    store("out", "instances=random_20x20_1", "s=3", "starts=5")

    def claim_the_optimum(rows):
        for row in (row for row in rows if row["algorithm"] == "exact"):
            row.update(proved_bound=row["value"], certified_s=19)

    rewrite(Path("out/runs"), claim_the_optimum)
    assert f"holds an order of {stored_rows('out').value.min():.0f}" in the_one_failure()


@pytest.mark.parametrize("shop", ["ordinary", "no_wait"])
def test_an_optimum_and_a_bound_are_proved_again_without_enumeration(shop):
    keys = "instances=random_20x10_1", f"instances.shop={shop}"
    optimum = stored_rows(store("true", *keys, "algorithms=exact")).value[0]
    assert cli("verify", "true", "--prove").stdout.endswith(" 0 failed\n")
    store("out", *keys, "algorithms=exact", "time_limit=0.000001")
    for claim, complaint in (
        (lambda row: {"proved_bound": optimum}, None),
        (lambda row: {"proved_bound": optimum + 1}, "an order is shorter than its proved bound"),
        (lambda row: {"proved_bound": row["value"], "certified_s": 19}, "is not 19-optimal"),
    ):
        rewrite(Path("out/runs"), lambda rows, claim=claim: rows[0].update(claim(rows[0])))
        assert cli("verify", "out").returncode == 0
        assert (complaint or " 0 failed") in cli("verify", "out", "--prove").stdout


@pytest.mark.parametrize(
    ("point", "changes", "complaint"),
    [
        (-1, {"value": 2000.0, "makespan": 2000.0}, "ends at 2000"),
        (0, {"value": 2000.0, "makespan": 2000.0}, "does not fall"),
        (0, {"value": 9000.0, "makespan": 9000.0}, "above its initial_value"),
        (0, {"value": None, "makespan": None}, "does not fall"),
        (0, {"makespan": 1.0}, "makespans of its trace"),
        (-1, {"cpu_seconds": 99.0}, "after its end"),
        (-1, {"cpu_seconds": 0.0}, "does not fall"),
    ],
)
def test_a_changed_trace_is_named(folder, point, changes, complaint):
    run_id = stored_rows(folder).query("algorithm == 'ig'").run_id.iloc[0]
    rewrite(
        folder / "traces",
        lambda rows: [row for row in rows if row["run_id"] == run_id][point].update(changes),
    )
    assert run_id in the_one_failure() and complaint in the_one_failure()
