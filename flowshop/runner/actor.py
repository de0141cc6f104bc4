"""The class that Ray runs on each CPU."""

import gc
import os
import socket
import sys
import warnings
from pathlib import Path
from typing import Any

import ray

from flowshop.errors import InputWarning
from flowshop.runner.provenance import cpu_model, software


class Searcher:
    """Imports its libraries late, so that a missing one is reported and not merely fatal."""

    def describe(self) -> dict[str, Any]:
        return {"host": socket.gethostname(), "cpu": cpu_model(), "software": software()}

    def prepare(self, plugins: list[Any], samples: list[Any]) -> None:
        """Load all code now, so that no run is thought to hang while it compiles."""
        from flowshop.planning.plugins import install
        from flowshop.runner.execution import execute

        sys.stdout = sys.stderr  # Ray forwards prints, and the driver's stdout is for tables
        warnings.simplefilter("ignore", InputWarning)  # the driver has given them already
        if plugins:
            # In Ray's own folder, since a killed actor cannot tidy up.
            session = Path(ray._private.worker.global_worker.node.get_session_dir_path())
            install(plugins, session / "flowshop" / str(os.getpid()))
        for progress in execute(samples, float("inf"), "").progress:
            for reason in progress.errors.values():
                raise RuntimeError(reason)
        gc.freeze()  # or each full collection walks through all of Numba and Ray
        gc.set_threshold(50_000)  # a batch holds that many results, none of them garbage

    def run(self, *batch: Any) -> Any:
        from flowshop.runner.execution import execute

        return execute(*batch)
