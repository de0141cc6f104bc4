"""Run the tests with the lowest version of each library that pyproject.toml allows.

python tests/lowest_versions.py FOLDER [arguments of pytest]   # FOLDER takes the environment
"""

import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = [re.sub(r">=([^,]*).*", r"==\1", requirement) for requirement in requirements]
    # The tests start Ray themselves. Older versions only join a cluster, as in tests/hosts.
    private_ray = (ROOT / "flowshop/runner/cluster/private_ray.py").read_text()
    oldest = re.search(r'TRACED_VERSIONS = \(\s*"(.*?)"', private_ray)[1]
    pins = [f"ray=={oldest}" if pin.startswith("ray=") else pin for pin in pins]
    venv.create(folder := Path(sys.argv[1]).absolute(), with_pip=True)
    python = [folder / "bin/python", "-m"]
    sys.exit(
        subprocess.call([*python, "pip", "install", "--quiet", "-e", ".[test]", *pins], cwd=ROOT)
        or subprocess.call([*python, "pytest", *sys.argv[2:]], cwd=ROOT)
    )
