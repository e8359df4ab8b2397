"""Figures as images, and a figure that follows its controls in Lab and one slider in a report."""

import gc
import io
import sys
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from PIL import Image

Chart = Figure | Axes | np.ndarray  # pandas gives an array of axes for several panels

_FRAMES = 6  # steps across a slider in a report
_WIDE = {"style": {"description_width": "170px"}, "layout": {"width": "min(560px, 95%)"}}


def png(chart: Chart, dpi: int = 150) -> bytes:
    figure = chart.flat[0] if isinstance(chart, np.ndarray) else chart
    figure = getattr(figure, "figure", None)
    if not isinstance(figure, Figure):
        raise TypeError("A chart must be a matplotlib figure, or its axes.")
    if figure.canvas.manager:  # pyplot would show it a second time when the cell ends
        sys.modules["matplotlib.pyplot"].close(figure)
        if figure.get_layout_engine() is None:  # or long labels would be cut off
            figure.set_layout_engine("tight")
    stream = io.BytesIO()
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # savefig would lay the figure out twice
    pixels = canvas.buffer_rgba()
    image = Image.frombuffer("RGBA", pixels.shape[1::-1], pixels, "raw", "RGBA", 0, 1)
    is_opaque = to_rgba(figure.get_facecolor())[3] == 1
    (image.convert("RGB") if is_opaque else image).save(stream, "PNG", compress_level=3)
    return stream.getvalue()


def slider(
    label: str, value: float, low: float, high: float, step: float = 1, shown: str = ""
) -> widgets.Widget:
    """A slider that starts at `value`, and is widened if need be to reach it."""
    settings = {"min": min(low, value), "max": max(high, value), "step": step, **_WIDE}
    is_whole = all(number == int(number) for number in (value, low, step))
    control = widgets.IntSlider if is_whole else widgets.FloatSlider
    readout = shown or ("d" if is_whole else ".2f")
    return control(
        value, description=label, readout_format=readout, continuous_update=False, **settings
    )


def menu(
    label: str, options: Sequence[Any] | Mapping[str, Any], value: Any = None
) -> widgets.Widget:
    """A drop-down of values, or of labels mapped to values. It starts at the first by default."""
    pairs = (
        list(options.items()) if isinstance(options, Mapping) else [(str(o), o) for o in options]
    )
    start = pairs[0][1] if value is None else value
    return widgets.Dropdown(options=pairs, value=start, description=label, **_WIDE)


def explorer(
    draw: Callable[..., Chart], controls: Mapping[str, widgets.Widget]
) -> tuple[widgets.Widget, bytes]:
    """The live widget and its first image. The first is drawn now, so a fault fails the run."""

    @lru_cache(maxsize=64)
    def image_at(*values: Any) -> bytes:
        with _collecting_afterwards():
            return png(draw(**dict(zip(controls, values, strict=True))), dpi=110)

    def redraw(_: Any) -> None:
        try:
            image.value = image_at(*(control.value for control in controls.values()))
            image.layout.visibility, fault.value = "visible", ""
        except Exception as error:  # the old figure must not stand under the new settings
            image.layout.visibility, fault.value = "hidden", f"<b>{escape(str(error))}</b>"

    first = image_at(*(control.value for control in controls.values()))
    image = widgets.Image(value=first, format="png", layout={"width": "min(740px, 100%)"})
    fault = widgets.HTML()
    for control in controls.values():
        control.observe(redraw, "value")
    return widgets.VBox([*controls.values(), fault, image]), first


@contextmanager
def _collecting_afterwards() -> Iterator[None]:
    """A figure that outlives a few collections brings on a full one, which takes 200 ms."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def frames(
    draw: Callable[..., Chart], controls: Mapping[str, widgets.Widget], name: str, first: bytes
) -> dict[str, Any]:
    """Images at even steps of one slider, its start among them, with the other controls still.

    `first` is the image at the start.
    """
    moved, start = controls[name], {key: control.value for key, control in controls.items()}
    stride = moved.step * max(np.ceil((moved.max - moved.min) / moved.step / _FRAMES), 1)
    steps = np.round(moved.value + stride * np.arange(-_FRAMES, _FRAMES + 1), 10)
    values = [type(moved.value)(each) for each in steps if moved.min <= each <= moved.max]
    at_start = int(np.abs(np.array(values) - moved.value).argmin())
    images = [
        first if place == at_start else png(draw(**start | {name: value}), 110)
        for place, value in enumerate(values)
    ]
    return {
        "label": moved.description,
        "readouts": [format(value, moved.readout_format) for value in values],
        "start": at_start,
        "images": [b64encode(image).decode() for image in images],
        "still": settings({key: each for key, each in controls.items() if key != name}),
    }


def settings(controls: Mapping[str, widgets.Widget]) -> str:
    """Where the controls stand, in words."""
    return "; ".join(
        f"{control.description}: "
        f"{getattr(control, 'label', None) or format(control.value, control.readout_format)}"
        for control in controls.values()
    )
