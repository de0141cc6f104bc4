"""The look that the figures of reports and of schedules share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from flowshop.text import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_OKABE_ITO = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
MARKERS = "osD^vP*X"


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows other figures only once pyplot has been used."""
        return render(self, "png")


def new_figure(width: float = 9, height: float = 4) -> Figure:
    return _Figure(figsize=(width, height), layout="constrained")


def colours(count: int) -> list[Any]:
    """All different."""
    if count <= len(_OKABE_ITO):
        return list(_OKABE_ITO)
    if count <= 20:
        dark_first = [*range(0, 20, 2), *range(1, 20, 2)]
        return [matplotlib.colormaps["tab20"](index) for index in dark_first]
    return [matplotlib.colormaps["turbo"](index / count) for index in range(count)]


def literal(text: str, longest: int = 60) -> str:
    """A user's label as figure text: shortened, and with no dollar sign that starts maths."""
    text = printable(text)
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return text.replace("$", r"\$")


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(
        {
            "font.size": 9,
            "text.usetex": False,
            "text.parse_math": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.axisbelow": True,
            "grid.color": "0.9",
            "legend.frameon": False,
            "pdf.fonttype": 42,  # journals refuse Type 3 fonts
            "svg.fonttype": "none",
        }
    ):
        yield


def render(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    timeless = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # such a letter shows as a box
        figure.savefig(buffer, format=kind, dpi=130, metadata=timeless)
    return buffer.getvalue()


def save_figure(figure: Figure, path: Path) -> None:
    path.write_bytes(render(figure, path.suffix[1:].lower()))
