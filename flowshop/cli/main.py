"""Dispatch, and the one place where errors become messages and exit statuses."""

import argparse
import os
import re
import shlex
import sys
import warnings
from collections.abc import Sequence

from flowshop._version import VERSION
from flowshop.cli import instances, merge, prove, replay, report, solve, status, template, verify
from flowshop.errors import FolderInUseError, InputError, InputWarning, InternalError, SweepError
from flowshop.text import escape_what_stdout_lacks, say

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
TRY_AGAIN = 75  # only for docs/sweep.sbatch, which then requeues its job


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flowshop", description="Exact s-optimal local search for the permutation flow shop."
    )
    parser.add_argument("--version", action="version", version=f"flowshop {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("run", help="Run a sweep on Ray actors, into Parquet.")
    for module in (status, solve, template, prove, instances, report, verify, replay, merge):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def _execute(arguments: list[str]) -> int:
    if arguments[:1] != ["run"]:
        options = _parser().parse_args(arguments or ["--help"])
        return int(options.execute(options))
    from flowshop.config.composition import from_command_line
    from flowshop.sweeps import run_configs
    from flowshop.tuning import Trials

    with Trials() as trials:
        configs = from_command_line(arguments[1:], trials.run)
    run_configs(configs)
    return 0


def _say_how_to_resume(arguments: list[str]) -> None:
    saved = {"run": "finished runs are saved", "prove": "the checkpoint is saved"}
    if not arguments or arguments[0] not in saved:
        return
    command = ["flowshop", *arguments]
    if script := os.environ.get("FLOWSHOP_SBATCH"):
        command = ["sbatch", script, *arguments[arguments[0] == "run" :]]
    if "SLURM_JOB_ID" in os.environ:  # the cluster ends with the job
        command = [word for word in command if not re.match(r"(--)?address=(?!auto$)", word)]
    say(f"{saved[arguments[0]]}; to resume: {shlex.join(command)}")


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    said: set[str] = set()
    escape_what_stdout_lacks()

    def show_once(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = show_once
            exit_status = _execute(arguments)
        sys.stdout.flush()
    except (InputError, SweepError) as error:
        say(f"error: {error}")
        if isinstance(error, InputError):
            may_requeue = isinstance(error, FolderInUseError) and "FLOWSHOP_SBATCH" in os.environ
            return TRY_AGAIN if may_requeue else BAD_INPUT
        _say_how_to_resume(arguments)
        return FAILED
    except InternalError as error:
        say(f"internal error: {error}")
        return FAILED
    except KeyboardInterrupt:
        say("interrupted")
        _say_how_to_resume(arguments)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return exit_status
