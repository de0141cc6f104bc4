"""A checked sweep with its instances and its plan."""

import warnings
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import Any

from flowshop.errors import InputError, InputWarning
from flowshop.instances.catalogue import distinguish_names, load_instances
from flowshop.planning.composition import Config, selectors
from flowshop.planning.config import READING_KEYS, Part, Sweep, check_config
from flowshop.planning.plan import Group, check_plan_size
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import problem_of
from flowshop.store import schema
from flowshop.store.reading import stored_selection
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

    def warn_of_mixing(self, found: Survey, version: str, build: str) -> None:
        """Before new runs join those that are stored."""
        if others := sorted(found.builds - {(version, build)}):
            theirs = ", ".join(f"{version} (build {build})" for version, build in others)
            warnings.warn(
                f"{self.sweep.output} holds runs of flowshop {theirs}, and this is {version} "
                f"(build {build}): their times may not be comparable, and reports will say so",
                InputWarning,
                2,
            )
        ours = {(g.setting.objective, g.problem.best_known_source) for g in self.groups}
        for objective, source in sorted(pair for pair in ours if pair[1]):
            theirs = ", ".join(sorted(s for o, s in found.sources if o == objective and s))
            if theirs and (objective, source) not in found.sources:
                warnings.warn(
                    f"the runs in {self.sweep.output} are measured against {theirs}, and the new "
                    f"ones against {source}: their columns best_known and rpd will be mixed",
                    InputWarning,
                    2,
                )

    def missing(self, found: Survey) -> Counter[GroupKey]:
        return +Counter({g.key: len(found.missing_starts(g.key, g.starts)) for g in self.groups})


def _instances(config: Config) -> list[Instance]:
    section = config["instances"]
    options = {key: section[key] for key in READING_KEYS if key in section}
    selected = selectors(section)
    stored = [stored_selection(selector) for selector in selected]
    others = [selector for selector, found in zip(selected, stored, strict=True) if not found]
    loaded = load_instances(others, best_known=config["best_known"], **options) if others else []
    distinct: dict[str, Instance] = {}
    for instance in [*chain(*stored), *loaded]:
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
    under = cache(problem_of)
    for _, setting, part in sorted(sizes, key=lambda size: size[2].starts):  # most starts win
        seeds, starts = ([0], 1) if setting.is_deterministic else (sweep.seeds, part.starts)
        for instance in covered(part):
            problem = under(instance, setting.objective)
            setting.description.check(problem, setting.options)
            groups |= {g.key: g for g in (Group(problem, setting, seed, starts) for seed in seeds)}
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
