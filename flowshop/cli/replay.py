"""Repeat one stored run from its paired start, and say whether its order is the same."""

import argparse

from flowshop.text import plain_number, printable, stdout_to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a results folder")
    parser.add_argument("run_id", metavar="RUN_ID", help="or the beginning of one")
    parser.add_argument(
        "--run-code", action="store_true", help="run the users' code that the folder keeps"
    )


def execute(options: argparse.Namespace) -> int:
    from flowshop.runner.provenance import build
    from flowshop.verification.replay import replay

    with stdout_to_stderr():
        done = replay(options.folder, options.run_id, options.run_code)
    row, values = done.row, map(plain_number, (done.result.value, done.row["value"]))
    print(printable("{setting} on {instance}, start {start}".format(**row)))
    if done.is_same:
        print(f"the order is the same, with the value {next(values)}")
        return 0
    print("the order differs: its value is {} now, and was {}".format(*values))
    if done.excuses:
        print(f"it need not be the same, since {' and '.join(done.excuses)}")
        return 0
    origin = f"; it was stored by flowshop {row['version']}, build {row['build']}"
    print(printable("FAILED: it should be the same" + origin * (row["build"] != build())))
    return 1
