"""List the built-in sets, or show how given files are read."""

import argparse
import json
from typing import Any

from flowshop.cli.reading import add_reading_options, reading_options
from flowshop.instances.catalogue import load_instances
from flowshop.problem.problem import Problem, problem_of
from flowshop.text import plain_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "selectors", nargs="*", metavar="SELECTOR", help="a set, name, range, size, path or glob"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_reading_options(parser)


def describe(problem: Problem) -> dict[str, Any]:
    instance = problem.instance
    return {
        "instance": instance.name,
        **{
            name: getattr(instance, name)
            for name in (
                "jobs",
                "machines",
                "passes",
                "shop",
                "factories",
                "machines_per_stage",
                "fingerprint",
            )
        },
        "objective": problem.objective.name,
        "lower_bound": None if problem.objective.is_users else problem.to_units(problem.floor),
        "best_known": problem.best_known,
        "best_known_source": problem.best_known_source,
        "notes": instance.notes,
    }


def execute(options: argparse.Namespace) -> int:
    from flowshop.config.composition import named_sets
    from flowshop.terminal import print_table

    sets = named_sets()
    if not options.selectors:
        if options.json:
            print(json.dumps(sets))
            return 0
        listed = [
            (name, ", ".join(selectors), str(len(load_instances(selectors))))
            for name, selectors in sets.items()
        ]
        print_table(["set", "selects", "instances"], listed, left=2)
        print(
            "\nAlso: ta051, ta051-ta055, 50x20, random_30x8_1-5, FILE, FILE#NAME, a folder, a glob"
        )
        return 0
    selectors = [one for name in options.selectors for one in sets.get(name, [name])]
    instances = load_instances(selectors, **reading_options(options))
    facts = [describe(problem_of(instance, options.objective)) for instance in instances]
    if options.json:
        print(json.dumps(facts))
        return 0
    rows = [
        (
            instance.name,
            f"{instance.jobs} x {instance.machines}",
            instance.fingerprint,
            plain_number(fact["lower_bound"]),
            plain_number(fact["best_known"]),
            "; ".join(instance.notes) or "built in",
        )
        for instance, fact in zip(instances, facts, strict=True)
    ]
    headings = [
        "instance",
        "jobs x machines",
        "fingerprint",
        "lower bound",
        "best known",
        "read as",
    ]
    print_table(headings, rows, left=6)
    return 0
