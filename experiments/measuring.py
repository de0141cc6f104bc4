"""What the benchmarks and studies share: timing, and printing Markdown tables."""

import platform
import time
from collections.abc import Callable, Iterable, Sequence

import numba
from llvmlite import binding

from flowshop.runner.provenance import cpu_model


def print_machine() -> None:
    features = binding.get_host_cpu_features()
    vectors = next((name for name in ("avx512bw", "avx2", "neon") if features.get(name)), "none")
    print(
        f"{cpu_model()} ({binding.get_host_cpu_name()}, {vectors}), "
        f"Python {platform.python_version()}, Numba {numba.__version__}\n"
    )


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows appear as they are measured."""
    print("| " + " | ".join(headings) + " |\n|---|" + "--:|" * (len(headings) - 1))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def duration(seconds: float) -> str:
    units = (("s", 1), ("ms", 1e-3), ("µs", 1e-6))
    unit, size = next((unit for unit in units if seconds >= unit[1]), units[-1])
    value = seconds / size
    return f"{value:.{0 if value >= 10 else 1}f} {unit}"


def least_times(*rivals: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each rival's least CPU time for a call. They take turns, so drift hits all alike."""
    least = [float("inf")] * len(rivals)
    for rival in rivals:
        rival()  # compiles
    for _ in range(rounds):
        for index, rival in enumerate(rivals):
            began, calls = time.thread_time(), 0
            while (spent := time.thread_time() - began) < 0.02:
                for _ in range(max(1, calls)):
                    rival()
                calls += max(1, calls)
            least[index] = min(least[index], spent / calls)
    return least
