"""Set up .venv if needed, then run a command in it. It needs nothing but Python.

python bootstrap.py flowshop run
python bootstrap.py pytest
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
BIN = ROOT / ".venv" / "bin"
EXTRAS = {"pytest": "[test]", "ruff": "[lint]", "mypy": "[lint]", "lint-imports": "[lint]"}


def install(extras: str) -> None:
    """Install again only when the requirements, or the place of the checkout, have changed."""
    stamp = BIN.parent / f"installed{extras}"
    wanted = str(ROOT) + (ROOT / "pyproject.toml").read_text()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("installing flowshop into .venv, which takes a minute or two", file=sys.stderr)
    if not (BIN / "pip").exists():
        venv.create(BIN.parent, with_pip=True)
    pip = [str(BIN / "python"), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    # Compiling every module takes longer than the rest. Python does those in use, if it may.
    pip += ["install", "--compile" if sys.dont_write_bytecode else "--no-compile"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("the installation failed; pip's message is above")
    stamp.write_text(wanted)


def main(command: list[str]) -> None:
    if not (3, 11) <= sys.version_info[:2] <= (3, 14):
        sys.exit(f"flowshop needs Python 3.11 to 3.14, not {sys.version.split()[0]}")
    if not command:
        sys.exit(__doc__)
    install(EXTRAS.get(command[0], ""))
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"
    try:
        os.execvp(command[0], command)
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error.strerror}")


if __name__ == "__main__":
    main(sys.argv[1:])
