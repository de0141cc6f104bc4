"""A checked sweep with its instances and its plan."""

import warnings
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from flowshop.errors import InputError, InputWarning
from flowshop.instances.catalogue import distinguish_names, load_instances
from flowshop.problem.instance import Instance
from flowshop.runner.composition import Config, selectors
from flowshop.runner.config import READING_KEYS, Part, Sweep, check_config
from flowshop.runner.plan import Group, check_plan_size
from flowshop.store import schema
from flowshop.store.survey import GroupKey, Survey, check_format, check_writable, survey


@dataclass
class Job:
    sweep: Sweep
    instances: list[Instance]
    groups: list[Group]
    failures: list[dict[str, Any]] = field(default_factory=list)

    @property
    def runs(self) -> int:
        return sum(group.starts for group in self.groups)

    def survey(self) -> Survey:
        """Look at the output, and fit the names and columns of this job to it."""
        found = survey(self.sweep.output)
        distinguish_names(self.instances, found.names)
        self.add_columns(found)
        return found

    def add_columns(self, found: Survey) -> None:
        for part in self.sweep.parts:
            for setting in part.settings:
                found.add_columns(schema.with_parameters(setting.options))

    def missing(self, found: Survey) -> Counter[GroupKey]:
        return +Counter({g.key: len(found.missing_starts(g.key, g.starts)) for g in self.groups})


def _instances(config: Config) -> list[Instance]:
    section = config["instances"]
    options = {key: section[key] for key in READING_KEYS if key in section}
    selected = selectors(section)
    distinct: dict[str, Instance] = {}
    for instance in load_instances(selected, best_known=config["best_known"], **options):
        first = distinct.setdefault(instance.fingerprint, instance)
        if first.name != instance.name:
            message = f"{instance.name} has the same times as {first.name}, and is run once"
            warnings.warn(message, InputWarning, 2)
    return list(distinct.values())


def _groups(sweep: Sweep, instances: list[Instance]) -> list[Group]:
    def covered(part: Part) -> list[Instance]:
        return [i for i in instances if part.min_jobs <= i.jobs <= part.max_jobs]

    sizes = [
        (len(covered(part)) * (1 if setting.is_deterministic else len(sweep.seeds)), setting, part)
        for part in sweep.parts
        for setting in part.settings
    ]
    runs = sum(n * (1 if setting.is_deterministic else part.starts) for n, setting, part in sizes)
    check_plan_size(sum(n for n, _, _ in sizes), runs)
    groups: dict[GroupKey, Group] = {}
    for _, setting, part in sorted(sizes, key=lambda size: size[2].starts):  # most starts win
        seeds, starts = ([0], 1) if setting.is_deterministic else (sweep.seeds, part.starts)
        for group in (Group(i, setting, seed, starts) for i in covered(part) for seed in seeds):
            groups[group.key] = group
    if not groups:
        raise InputError("no part of this experiment applies to the selected instances")
    return list(groups.values())


def prepare_job(config: Config) -> Job:
    """Do every check that needs neither Ray nor a write."""
    sweep = check_config(config)
    instances = _instances(config)
    job = Job(sweep, instances, _groups(sweep, instances))
    job.add_columns(Survey())  # a parameter's values must all fit one column
    check_format(sweep.output)
    if not sweep.dry_run:
        check_writable(sweep.output)
    return job
