"""Built-in instances, selectors and best-known values."""

import csv
from pathlib import Path

import pytest
from helpers import ROOT, SHARED, needs_shared

from flowshop import InputError, InputWarning, load_instance, load_instances, makespan
from flowshop.instances.built_in.known import by_fingerprint


def names(source):
    return [instance.name for instance in load_instances(source)]


def test_all_120_taillard_instances_have_their_fingerprints_and_bounds():
    rows = list(csv.DictReader((ROOT / "flowshop/instances/built_in/data/taillard.csv").open()))
    made = [
        (i.name, i.fingerprint, i.lower_bound, i.best_known) for i in load_instances("taillard")
    ]
    listed = [
        (r["name"], r["fingerprint"], int(r["lower_bound"]), int(r["best_known"])) for r in rows
    ]
    assert len(made) == 120
    assert made == listed


def test_no_lower_bound_stands_for_a_best_known_value():
    values = [load_instance(name).best_known for name in ("ta081", "ta085", "ta086", "ta088")]
    assert values == [6171, 6285, 6329, 6357]


@needs_shared
def test_each_best_known_value_is_that_of_a_published_schedule():
    shipped = {benchmark.name: benchmark.best_known for benchmark in by_fingerprint().values()}
    at_hand = load_instances(["taillard", str(SHARED / "instances/VFR*")])
    rows = csv.DictReader((SHARED / "data/best_schedules.csv").read_text().splitlines())
    published = {row["instance"]: row for row in rows}
    assert len(published) == 360
    assert all(shipped[name] == int(row["makespan"]) for name, row in published.items())
    for instance in (instance for instance in at_hand if instance.name in published):
        order = list(map(int, published[instance.name]["order"].split()))
        assert makespan(instance, order) == instance.best_known


def test_selectors():
    assert names(["TA7", "ta051-ta053"]) == ["ta007", "ta051", "ta052", "ta053"]
    assert names("20x10") == [f"ta0{number}" for number in range(11, 21)]
    assert names("random_7x3_2-3") == ["random_7x3_2", "random_7x3_3"]
    first, second = load_instances("random_7x3_2-3")
    assert first.fingerprint != second.fingerprint == load_instance("random_7x3_3").fingerprint


@pytest.mark.parametrize("name", ["ta000", "ta121", "ta005-ta001", "21x5", "none.txt", "*.csv", ""])
def test_an_unknown_instance_is_named(name):
    with pytest.raises(InputError) as raised:
        load_instances(name)
    assert repr(name) in str(raised.value)


def test_files_with_one_name_stay_apart():
    for folder, time in (("a", 1), ("b", 2)):
        Path(folder).mkdir()
        Path(folder, "plan.csv").write_text(f"M1,M2\n{time},5\n")
    first, second = names("*/plan.csv")
    assert first == "plan"
    assert second.startswith("plan~")
    assert names(["a", "b"]) == [first, second]


def test_a_file_is_known_by_its_times_and_not_by_its_name():
    Path("ta002.csv").write_text("M1,M2\n1,5\n")
    assert load_instance("ta002.csv").best_known is None
    rows = load_instance("ta002").times.T
    Path("mine.txt").write_text("\n".join(" ".join(map(str, row)) for row in rows))
    instance = load_instance("mine.txt")
    assert (instance.name, instance.jobs, instance.best_known) == ("ta002", 20, 1359)


def test_choosing_best_known_values():
    assert load_instance("ta051").best_known == 3846
    classic = load_instance("ta051", best_known="best_known_classic")
    assert (classic.best_known, classic.best_known_source) == (3850, "best_known_classic")
    for text in ("name,best_known\nta051,3900\n", "ta051;3900", "n\tinstance\tUB\n50\tTA051\t3900"):
        Path("mine.csv").write_text(text)
        mine, other = load_instances("ta051-ta052", best_known="mine.csv")
        assert (mine.best_known, other.best_known_source) == (3900, "best_known")
        assert mine.best_known_source.startswith("mine.csv")


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("name,best_known\nta001,12\n", InputError, "below its lower bound"),
        ("name,best_known\nta002,1400\nta001,soon\n", InputError, "line 3.*'soon'"),
        ("ta001,1300\nta001,1301\n", InputError, "line 2.*contradicts"),
        ("name,best_known\nother,12\n", InputWarning, "names none"),
        ("", InputError, "no best-known values"),
    ],
)
def test_bad_best_known_values(text, error, message):
    Path("mine.csv").write_text(text)
    with pytest.raises(error, match=message):
        load_instance("ta001", best_known="mine.csv")
