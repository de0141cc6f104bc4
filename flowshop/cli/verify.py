"""Recompute every stored value with plain code, and on request redo the proofs."""

import argparse

from flowshop.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a results folder")
    parser.add_argument("--prove", action="store_true", help="prove each certified_s again")


def execute(options: argparse.Namespace) -> int:
    from flowshop.report.verification import Verification

    verification, faults = Verification(options.folder, options.prove), 0
    for fault in verification.faults():
        print(printable(f"FAILED {fault}"), flush=True)
        faults += 1
    checks = "values and proofs" if options.prove else "values"
    print(f"checked the {checks} of {verification.rows:,} runs: {faults:,} failed")
    return 1 if faults else 0
