"""Files and orders of several factories."""

import csv
from pathlib import Path

import pytest
from helpers import SHARED, needs_shared

import flowshop
from flowshop import InputError, InputWarning, load_instance
from flowshop.instances.orders import read_order


def written(header, times):
    rows = ("".join(f"\t{k}\t{time}" for k, time in enumerate(row)) for row in times)
    Path("shop.txt").write_text("\n".join([header, *rows]))
    return "shop.txt"


@pytest.mark.parametrize("factories", [2, 5])
def test_a_large_file_of_naderi_and_ruiz_is_recognised(factories):
    built_in = load_instance("ta001", factories=factories)
    instance = load_instance(file := written(f"20 5\n{factories}", built_in.times))
    assert (instance.name, instance.best_known) == (built_in.name, built_in.best_known)
    assert load_instance(file, times_only=True).factories == 1
    with pytest.raises(InputError, match=f"has {factories} factories"):
        load_instance(file, factories=3)


def test_a_third_number_is_one_factory_until_the_option_says_otherwise():
    file = written("20 5 3", load_instance("ta001").times)
    with pytest.warns(InputWarning, match="One factory is taken, and the option 'factories'"):
        assert load_instance(file).factories == 1
    assert load_instance(file, factories=3).best_known == 575


@needs_shared
def test_the_small_files_are_solved():
    folder = SHARED / "instances/factories"
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        instance = load_instance(folder / row["file"])
        assert flowshop.anneal(instance, sweeps=20_000).makespan == int(row["optimum"])


@pytest.mark.parametrize(
    "text", ["2 0 | | 1", "[[2, 0], [], [1]]", "J3,J1||J2", "[[np.int64(2), 0], [], [1]]"]
)
def test_an_order_of_factories_is_read(text):
    instance = flowshop.Instance([[1, 2]] * 3, factories=3)
    assert read_order(text, instance, "") == [2, 0, 3, 3, 1]
    with pytest.raises(InputError, match="3 factories need as many orders"):
        read_order("2 0 1", instance, "")
