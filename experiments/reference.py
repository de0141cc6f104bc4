"""Write docs/reference.md from the signatures and docstrings of the public names."""

import dataclasses
import inspect
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import flowshop

PAGE = Path(__file__).parents[1] / "docs/reference.md"
INTRODUCTION = """# Python reference

This page has every public name and the first paragraph of its docstring; `help()` has the rest.
All other names may change.

```pycon
>>> import flowshop
>>> flowshop.solve(flowshop.Instance([[3, 2], [1, 4]])).order
[1, 0]

```
"""


def _arguments(function: Any) -> str:
    signature = inspect.signature(function)
    bare = [own.replace(annotation=own.empty) for own in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _row(name: str, thing: Any) -> str:
    thing = getattr(thing, "py_func", thing)
    is_called = inspect.isfunction(thing) or thing is flowshop.Instance
    summary = " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split())
    assert summary, f"{name} has no docstring"
    return f"| `{name}{_arguments(thing) if is_called else ''}` | {summary} |"


def _section(module: ModuleType) -> Iterator[str]:
    yield f"## `{module.__name__}`\n\n| name | what it is or does |\n|---|---|"
    for name in module.__all__:
        if not inspect.ismodule(thing := getattr(module, name)):
            yield _row(name, thing)
    yield ""


def _result() -> Iterator[str]:
    fields = ", ".join(f"`{own.name}`" for own in dataclasses.fields(flowshop.Result))
    yield f"### Result\n\nIts fields are {fields}."
    yield "They mean what [the columns](results.md#columns) of those names do."
    yield "`trace` lists the time, iteration and value of each new best order."
    yield "`optimal` says whether the order is proved optimal.\n"


def text() -> str:
    others = flowshop.jit, flowshop.report, flowshop.theory
    rest = (line for module in others for line in _section(module))
    return "\n".join([INTRODUCTION, *_section(flowshop), *_result(), *rest])


if __name__ == "__main__":
    PAGE.write_text(text())
