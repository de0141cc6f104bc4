"""Recompute every stored value with plain code, and on request redo the proofs."""

import argparse
import os

from flowshop.errors import InputError
from flowshop.text import printable, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR|CSV", help="a results folder, or a file of instance,makespan,order"
    )
    parser.add_argument("--prove", action="store_true", help="prove each level and bound again")
    parser.add_argument(
        "--run-code", action="store_true", help="run the users' objectives that the folder keeps"
    )
    parser.add_argument(
        "--instances",
        nargs="+",
        metavar="SELECTOR",
        help="those that a CSV file lists, but for Taillard's",
    )


def execute(options: argparse.Namespace) -> int:
    from flowshop.terminal import ticking
    from flowshop.verification.folder import Verification
    from flowshop.verification.schedules import ListVerification

    verification: ListVerification | Verification
    if options.instances or os.path.isfile(options.folder):
        if options.prove:
            raise InputError("a CSV file of schedules lists nothing to --prove")
        verification, what = ListVerification(options.folder, options.instances), "schedules"
    else:
        verification, what = Verification(options.folder, options.prove, options.run_code), "runs"
    faults = 0
    with ticking(lambda: verification.task):
        for fault in verification.faults():
            print(printable(f"FAILED {fault}"), flush=True)
            faults += 1
    for claim, rows in verification.unchecked.items():
        say(f"not checked in {rows:,} {what}: {claim}")
    checks = "values and proofs" if options.prove else "values"
    print(f"checked the {checks} of {verification.rows:,} {what}: {faults:,} failed")
    return 1 if faults else 0
