"""`solve` against that of another checkout, at n m 1.5 ms. The two run side by side."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import flowshop
from experiments.measuring import print_machine, print_table

SOLVE = """
import sys, flowshop
for instance in flowshop.load_instances(sys.argv[1:]):
    print(flowshop.solve(instance, 1.5e-3 * instance.times.size).value)
"""

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the other checkout")
    parser.add_argument("files", nargs="+", type=os.path.abspath)
    options = parser.parse_args()
    command = [sys.executable, "-c", SOLVE, *options.files]
    processes = [
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        for folder in (options.other, Path(__file__).parents[2])
    ]
    theirs, ours = (np.array(own.communicate()[0].split(), float) for own in processes)
    leads, instances = 100 - 100 * ours / theirs, flowshop.load_instances(options.files)
    rows = zip(instances, theirs, ours, leads, strict=True)
    print_machine()
    print_table(
        ["instance", "best known", "other", "this", "% shorter"],
        [
            *(
                [i.name, i.best_known, f"{a:.0f}", f"{b:.0f}", f"{lead:+.2f}"]
                for i, a, b, lead in rows
            ),
            ["mean", "", "", "", f"{leads.mean():+.2f}"],
        ],
    )
