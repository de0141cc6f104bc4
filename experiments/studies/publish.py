"""Copy a results folder without its host names and path, and seal the copy against sweeps."""

import argparse
import json
import re
import shutil
from pathlib import Path

import pyarrow as pa

from flowshop.store.files import parts, read_table, write_table
from flowshop.store.survey import SEAL


def publish(source: Path, target: Path) -> None:
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(".*", "report"))
    for part in parts(target / "runs"):
        runs = read_table(part)
        nameless = pa.repeat("", runs.num_rows)
        write_table(part, runs.set_column(runs.column_names.index("host"), "host", nameless))
    for file in target.glob("invocations/*.json"):
        provenance = json.loads(file.read_text())
        provenance["workers"] = sorted(set(provenance.get("workers", {}).values()))
        file.write_text(json.dumps(provenance, indent=2) + "\n")
    for file in target.glob("invocations/*.yaml"):
        file.write_text(
            re.sub(r"(?m)^output: .*", f"output: results/{target.name}", file.read_text())
        )
    (target / SEAL).touch()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    publish(**vars(parser.parse_args()))
