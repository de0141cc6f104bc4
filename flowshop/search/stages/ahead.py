"""Compiling the later stages of `solve` in a second process, while the first ones compile here."""

import hashlib
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flowshop.cpus import granted_cpus
from flowshop.problem.problem import Problem
from flowshop.search.stages.recipes import Recipe, level_in_reach, recipe_for
from flowshop.search.stages.staged import StagedSearch


def _compile(problem: Problem, recipe: Recipe, s: int) -> None:
    """From the last stage back, to meet the other process in the middle."""
    from flowshop.kernel.compiling import cache

    cache.LONGEST_WAIT_SECONDS = 0  # the first kernels prepare the compiler for the later ones
    staged = StagedSearch(problem, problem.random_starts([0])[0], None)
    staged.local.search_once(staged.local.plan_levels(s, "first", True), staged.order, 0)
    if recipe.proof:
        staged.load("branching").Prover(staged).prove(1)
    staged.bound = 0
    if recipe.beam:
        staged.load("beams").Beams(staged).run(1, 1)
    staged.iterate(staged.chain(1, 1, 1), 1)


@contextmanager
def compiled_ahead(problem: Problem, seconds: float) -> Iterator[None]:
    """It only fills the cache, so it may fail or be ended at any moment."""
    from flowshop.kernel.compiling.cache import cache_folder

    recipe = recipe_for(problem, seconds)
    s = level_in_reach(problem, 3, (1 - recipe.greedy) * seconds)
    key = problem.kind, bool(recipe.beam), bool(recipe.proof), s
    done = cache_folder() / f"ahead.{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"
    if done.exists() or granted_cpus() < 2 or problem.objective.is_users:
        yield
        return
    quiet = subprocess.DEVNULL
    package = str(Path(__file__).parents[3])  # and not a module of the user's working folder
    with subprocess.Popen(
        [sys.executable, "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=quiet,
        stderr=quiet,
        cwd=package,
    ) as helper:
        try:
            assert helper.stdin
            with suppress(OSError), helper.stdin:
                pickle.dump((problem.miniature(), recipe, s), helper.stdin)
            yield
            with suppress(OSError):
                done.touch()
        finally:
            helper.kill()


if __name__ == "__main__":
    _compile(*pickle.load(sys.stdin.buffer))
