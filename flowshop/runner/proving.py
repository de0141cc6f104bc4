"""Carrying one proof out on Ray, from its checkpoint to its row."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from flowshop.config.plan import Group
from flowshop.config.sweep import PATIENCE
from flowshop.errors import InputError
from flowshop.instances.catalogue import with_distinct_names
from flowshop.problem.problem import problem_of
from flowshop.runner.cluster.connection import ray_session
from flowshop.runner.dealing.progress import ProofProgress
from flowshop.runner.dealing.proof_work import ProofWork
from flowshop.runner.provenance import provenance
from flowshop.runner.signals import interrupt_at_once, interrupt_later
from flowshop.runner.worker.rows import result_in, run_rows
from flowshop.search.checking import recomputed
from flowshop.search.result import DONE, Result, solution_in
from flowshop.store import schema
from flowshop.store.checkpoint import Checkpoint
from flowshop.store.lease import locked
from flowshop.store.reading import load_results
from flowshop.store.survey import Survey, survey
from flowshop.store.writing import Writer
from flowshop.text import say, stdout_to_stderr


@dataclass(frozen=True)
class AskedProof:
    """What the user has asked for."""

    group: Group
    output: Path
    address: str | None
    workers: int | None

    @property
    def identity(self) -> dict[str, Any]:
        """By column. The time limit is no part of it, so that a longer one goes on."""
        group, setting = self.group, self.group.setting
        options = {"algorithm": setting.algorithm, "objective": setting.objective, "s": setting.s}
        return options | {"fingerprint": group.instance.fingerprint, "root_seed": group.root_seed}

    @property
    def checkpoint(self) -> Checkpoint:
        group, setting = self.group, self.group.setting
        what = f"s = {setting.s}" if setting.s else "the optimum"
        title = f"{group.instance.name}, {setting.objective}, {what}, seed {group.root_seed}"
        return Checkpoint(self.output, self.identity, title)


def _stored_result(asked: AskedProof, found: Survey) -> Result | None:
    """Of this very command, or of any that has finished the proof."""
    if not any(key.fingerprint == asked.group.instance.fingerprint for key in found.finished):
        return None
    runs = load_results(asked.output)
    runs = runs[
        np.logical_and.reduce([runs[key] == value for key, value in asked.identity.items()])
    ]
    runs = runs[(runs.status == DONE) | (runs.setting == asked.group.setting.name)]
    if runs.empty:
        return None
    result, problem = result_in(runs.sort_values("status").iloc[0]), asked.group.problem
    (truth,) = recomputed(problem, [solution_in(result)])
    if not truth.is_permutation or problem.to_units(truth.value) != result.value:
        raise InputError(
            f"the result of this proof in {asked.output} is false, as `flowshop verify` shows: "
            "choose another output"
        )
    return result


def _work_on(asked: AskedProof, work: ProofWork, lease: Path) -> dict[str, str]:
    from flowshop.runner.pool.pool import Limits  # these import Ray, so only now
    from flowshop.runner.pool.thread import PoolThread
    from flowshop.runner.supervision import supervise

    thread, save = PoolThread(), partial(asked.checkpoint.write, lease=lease)
    limits = Limits(asked.workers, PATIENCE, bool(asked.address))
    with interrupt_later() as stop, ProofProgress(asked.group.setting.s) as progress:
        work.on_checkpoint, work.on_situation = thread.to_main(save), thread.to_main(progress.show)
        try:
            return supervise(work, limits, thread, stop)
        finally:
            if thread.is_over:  # or it may still be changing the account
                save(work.saved())
                progress.show(work.situation())


def _open_folder(asked: AskedProof, found: Survey, lease: Path) -> tuple[Group, Writer]:
    (instance,) = with_distinct_names([asked.group.instance], found.names)
    group = replace(asked.group, problem=problem_of(instance, asked.group.setting.objective))
    writer = Writer(asked.output, found.columns, lease)
    writer.record_instances([instance])
    writer.record_plan([group.planned])
    return group, writer


def carry_out(asked: AskedProof) -> Result:
    with stdout_to_stderr(), interrupt_at_once(), ExitStack() as ray:
        if asked.address and not asked.output.exists():  # a wrong address leaves no folder behind
            ray.enter_context(ray_session(asked.address, asked.workers))
        with locked(asked.output) as lease:
            found = survey(asked.output)
            for complaint in found.damaged.values():
                raise InputError(f"{complaint}: move it out of {asked.output}")
            if result := _stored_result(asked, found):
                say(f"this proof is in {asked.output} already")
                with suppress(InputError):  # it may be another proof's by now
                    if result.status == DONE and asked.checkpoint.read():
                        asked.checkpoint.remove()
                return result
            if saved := asked.checkpoint.read():
                say(f"going on from the checkpoint in {asked.output}")
            group, writer = _open_folder(asked, found, lease)
            config = {"prove": group.instance.name, "seed": group.root_seed}
            config |= group.setting.options | {"address": asked.address, "workers": asked.workers}
            writer.record_invocation(config, provenance())
            work, hosts = ProofWork(group, saved, writer.invocation), {}
            if not work.is_over:
                ray.enter_context(ray_session(asked.address, asked.workers))
                hosts = _work_on(asked, work, lease)
            with interrupt_later():
                result = work.result()
                row = run_rows(group, [(0, group.root_seed, result)], writer.invocation)
                writer.add_runs(row, schema.TRACES.empty_table())
                writer.save()
                writer.record_invocation(config, provenance() | {"workers": hosts})
                if work.is_finished:
                    asked.checkpoint.remove()
                ray.close()
            return result
