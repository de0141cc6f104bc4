"""A checked sweep with its instances and its plan."""

import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from flowshop.config.composition import Config, selectors
from flowshop.config.plan import Group, check_plan_size
from flowshop.config.sweep import Part, Sweep, check_config
from flowshop.errors import InputError, InputWarning
from flowshop.instances.catalogue import load_instances, with_distinct_names
from flowshop.instances.reading.options import READING_KEYS
from flowshop.problem.instance import Instance, changed
from flowshop.problem.objectives import objective_of
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import ORDINARY
from flowshop.search.setting import Setting
from flowshop.store import schema
from flowshop.store.reading import stored_selection
from flowshop.store.survey import GroupKey, Survey, check_format, check_writable, survey


@dataclass
class PlannedSweep:
    sweep: Sweep
    groups: list[Group]
    failures: list[dict[str, Any]] = field(default_factory=list)
    given_up: int = 0  # runs that were not tried, since their like kept failing

    @property
    def runs(self) -> int:
        return sum(group.starts for group in self.groups)

    @property
    def instances(self) -> list[Instance]:
        return list({group.instance.fingerprint: group.instance for group in self.groups}.values())

    def distinguish_names(self, taken: dict[str, str]) -> None:
        named = {i.fingerprint: i for i in with_distinct_names(self.instances, taken)}
        for place, group in enumerate(self.groups):
            if (instance := named[group.instance.fingerprint]).name != group.instance.name:
                problem = problem_of(instance, group.setting.objective)
                self.groups[place] = replace(group, problem=problem)

    def survey(self) -> Survey:
        """Look at the output, and fit the names and columns of this sweep to it."""
        found = survey(self.sweep.output)
        self.distinguish_names(found.names)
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
        self._warn_of_other_sources(found)
        self._warn_of_corrected_values(found)

    def _warn_of_corrected_values(self, found: Survey) -> None:
        problems = {(g.instance.fingerprint, g.setting.objective): g.problem for g in self.groups}
        names = {
            problem.instance.name
            for fingerprint, objective, source, value in found.references
            if (problem := problems.get((fingerprint, objective)))
            if source and source == problem.best_known_source and value != problem.best_known
        }
        if names:
            warnings.warn(
                f"the best-known values of {', '.join(sorted(names)):.200} have changed since the "
                f"runs in {self.sweep.output} were stored: their columns best_known and rpd will "
                "be mixed, and reports use one value for all",
                InputWarning,
                2,
            )

    def _warn_of_other_sources(self, found: Survey) -> None:
        stored = {(objective, source) for _, objective, source, _ in found.references}
        ours = {(g.setting.objective, g.problem.best_known_source) for g in self.groups}
        for objective, source in sorted(pair for pair in ours if pair[1]):
            theirs = ", ".join(sorted(s for o, s in stored if o == objective and s))
            if theirs and (objective, source) not in stored:
                warnings.warn(
                    f"the runs in {self.sweep.output} are measured against {theirs}, and the new "
                    f"ones against {source}: their columns best_known and rpd will be mixed",
                    InputWarning,
                    2,
                )

    def missing(self, found: Survey) -> Counter[GroupKey]:
        return +Counter({g.key: len(found.missing_starts(g.key, g.starts)) for g in self.groups})


def _selected(section: Config, best_known: Any, objectives: list[str]) -> list[Instance]:
    options = {key: section[key] for key in READING_KEYS if key in section}
    instances, others = [], []
    for selector in selectors(section):
        stored = stored_selection(selector)
        changes = "setups", "release_dates", "factories", "machines_per_stage"
        is_changed = any(options.get(key) is not None for key in changes)
        if stored and options.get("shop", ORDINARY) == ORDINARY and not is_changed:
            instances += stored  # as they are, with their stored best-known values
        else:
            others += stored or [selector]
    if others:
        options |= {"best_known": best_known, "objective": objectives}
        instances += load_instances(others, **options)
    return instances


def _problems(
    selected: list[Instance], objectives: list[str], firsts: dict[str, Instance]
) -> dict[str, list[Problem]]:
    """Each instance keeps only the numbers that the objective uses, and so do its run ids."""
    problems = dict[str, list[Problem]]()
    for objective in objectives:
        distinct = {}
        for instance in selected:
            instance = changed(instance, objective_of(objective).numbers_used(instance))
            first = distinct[instance.fingerprint] = firsts.setdefault(
                instance.fingerprint, instance
            )
            if first.name != instance.name:
                message = f"{instance.name} has the same times as {first.name}, and is run once"
                warnings.warn(message, InputWarning, 2)
        problems[objective] = [problem_of(instance, objective) for instance in distinct.values()]
    return problems


def _problems_by_part(sweep: Sweep) -> dict[int, dict[str, list[Problem]]]:
    """By the part's id. Parts that change nothing share the loading of their instances."""
    alike, firsts = defaultdict(list), dict[str, Instance]()
    found: dict[int, dict[str, list[Problem]]] = {}
    for part in sweep.parts:
        alike[tuple(map(id, part.instances.values()))].append(part)
    for parts in alike.values():
        objectives = list(dict.fromkeys(s.objective for part in parts for s in part.settings))
        selected = _selected(parts[0].instances, sweep.config["best_known"], objectives)
        found |= dict.fromkeys(map(id, parts), _problems(selected, objectives, firsts))
    return found


def _groups(sweep: Sweep) -> list[Group]:
    problems = _problems_by_part(sweep)

    def covered(part: Part, setting: Setting) -> list[Problem]:
        candidates = problems[id(part)][setting.objective]
        return [p for p in candidates if part.min_jobs <= p.instance.jobs <= part.max_jobs]

    sizes = [
        (len(covered(part, s)) * (1 if s.is_deterministic else len(sweep.seeds)), s, part)
        for part in sweep.parts
        for s in part.settings
    ]
    runs = sum(n * (1 if setting.is_deterministic else part.starts) for n, setting, part in sizes)
    check_plan_size(sum(n for n, _, _ in sizes), runs)
    groups: dict[GroupKey, Group] = {}
    for _, setting, part in sorted(sizes, key=lambda size: size[2].starts):  # most starts win
        seeds, starts = ([0], 1) if setting.is_deterministic else (sweep.seeds, part.starts)
        for problem in covered(part, setting):
            setting.check(problem)
            file = sweep.order_files.get(setting.init or "")
            order = file.order_of(problem.instance) if file else None
            filled = setting.for_problem(problem)
            groups |= {g.key: g for g in (Group(problem, filled, k, starts, order) for k in seeds)}
    if not groups:
        raise InputError("no part of this experiment applies to the selected instances")
    return list(groups.values())


def plan_sweep(config: Config) -> PlannedSweep:
    """Do every check that needs neither Ray nor a write."""
    sweep = check_config(config)
    planned = PlannedSweep(sweep, _groups(sweep))
    planned.distinguish_names({})
    planned.add_columns(Survey())  # a parameter's values must all fit one column
    check_format(sweep.output)
    if not sweep.dry_run:
        check_writable(sweep.output)
    return planned
