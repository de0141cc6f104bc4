"""The tutorial, and work that goes on from it, in a real Jupyter kernel."""

import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from helpers import blocks
from jupyter_client.manager import start_new_kernel

pytestmark = pytest.mark.slow

HEURISTIC, COMPILED, SWEEP, REPORT = blocks("docs/tutorial.md", "python")


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    """Its folder, a function that runs a cell, and what the tutorial's last cell showed."""
    folder = tmp_path_factory.mktemp("notebook")
    manager, client = start_new_kernel(cwd=folder)

    def run(cell):
        outputs = []
        reply = client.execute_interactive(cell, output_hook=outputs.append, timeout=240)["content"]
        assert reply["status"] == "ok", "\n".join(reply.get("traceback", ()))
        text = "".join(output["content"].get("text", "") for output in outputs)
        assert "ipywidgets" not in text and "arning" not in text
        return text, [kind for output in outputs for kind in output["content"].get("data", ())]

    try:
        for cell in (HEURISTIC, COMPILED, "session = flowshop.start_ray()", SWEEP):
            run(cell)
        yield folder, run, run(REPORT)
        run("session.close()")
    finally:
        client.stop_channels()
        manager.shutdown_kernel()


def test_the_tutorial_gives_a_table_and_a_figure(notebook):
    folder, _, (_, shown) = notebook
    assert "image/png" in shown
    whole, cut = (
        pd.read_csv(folder / f"paper/tables/{name}.csv", index_col="size").loc["mean"]
        for name in ("arpd", "arpd_0.01")
    )
    assert list(whole.index) == ["ig", "ig_classic", "greedy", "Ours"]
    assert not (cut < whole).any()
    assert "Friedman&#39;s test finds" in (folder / "paper/index.html").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_paper_compiles(notebook):
    Path(paper := notebook[0] / "paper", "main.tex").write_text(
        *blocks("docs/tutorial.md", "latex")
    )
    subprocess.run(["pdflatex", "-halt-on-error", "main"], cwd=paper, check=True, input=b"")
    assert "Overfull" not in (paper / "main.log").read_text()


def test_the_same_function_resumes_and_an_edited_one_does_not(notebook):
    _, run, _ = notebook
    run("\n\n# defined again, in another place\n" + HEURISTIC)
    assert "runs: 160, already done: 160" in run(SWEEP)[0]
    run(HEURISTIC.replace("removed=3", "removed=2"))
    said, _ = run(SWEEP)
    assert "runs: 160, already done: 120" in said and "starting Ray" not in said
