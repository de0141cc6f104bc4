"""The CPU time of a first search at s = 2, for one problem after another with an empty cache."""

import os
import tempfile
import time

with tempfile.TemporaryDirectory() as empty:
    os.environ["NUMBA_CACHE_DIR"] = empty  # before Numba is imported
    import flowshop
    from experiments.measuring import print_machine, print_table

    def measure(title: str, factor: int, objective: str, passes: int = 1) -> list[str]:
        times = flowshop.load_instance("ta021").times * factor
        began = time.process_time()
        flowshop.search(flowshop.Instance(times, passes=passes), 2, objective=objective)
        return [title, f"{time.process_time() - began:.1f}"]

    print_machine()
    cases = [
        ("makespan", 1, "makespan"),
        ("the same with wider lanes", 1000, "makespan"),
        ("flow time", 1, "flowtime"),
        ("the same with wider lanes", 1000, "flowtime"),
        ("re-entrant makespan", 1, "makespan", 2),
    ]
    print_table(["problem", "seconds"], (measure(*case) for case in cases))
