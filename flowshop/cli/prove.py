"""Prove one instance's optimum, or an s-optimal order, with all of Ray's workers."""

import argparse
import json

from flowshop.cli.answer import answer_for, print_answer
from flowshop.cli.reading import add_reading_options, reading_options
from flowshop.instances.catalogue import load_instance
from flowshop.problem.problem import problem_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE|NAME", help="such as ta023")
    parser.add_argument(
        "--output", required=True, metavar="DIR", help="the results folder, with the checkpoint"
    )
    parser.add_argument("--s", type=int, help="descend to an s-optimal order; default: the optimum")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="on the wall clock, over all restarts"
    )
    parser.add_argument("--address", metavar="HOST:PORT|auto", help="of a Ray cluster to join")
    parser.add_argument("--workers", type=int, help="the most; default: one for each CPU")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_reading_options(parser)


def execute(options: argparse.Namespace) -> int:
    from flowshop.proofs import prove

    instance = load_instance(options.source, **reading_options(options))
    keywords = "s", "seed", "time_limit", "address", "workers", "objective"
    result = prove(instance, options.output, **{key: getattr(options, key) for key in keywords})
    problem = problem_of(instance, options.objective)
    answer = answer_for(problem, "prove", result)
    if options.json:
        print(json.dumps(answer))
    else:
        print_answer(problem, answer)
    return 0
