"""The map of a solution: a title, a panel for each period, and a key."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from scnd_cli.core import places
from scnd_cli.core.errors import Warn, ignore, show_some
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.formats.files import write_atomically
from scnd_cli.reporting.figures.canvas import render, styled
from scnd_cli.reporting.figures.maps.basemap import Basemap
from scnd_cli.reporting.figures.maps.content import Content
from scnd_cli.reporting.figures.maps.key import MapKey
from scnd_cli.reporting.figures.maps.layout import Layout
from scnd_cli.reporting.figures.maps.lettering import Lettering
from scnd_cli.reporting.figures.maps.page import POINTS, Page
from scnd_cli.reporting.figures.maps.panel import Panel
from scnd_cli.reporting.figures.maps.symbols import Symbols
from scnd_cli.reporting.values import money, objective_unit


def network_map(
    instance: Instance,
    solution: Solution,
    title: str,
    inches: float = 0,
    *,
    before: Collection[str] | None = None,
    unit: str = "",
    height: float = 0,
) -> Figure:
    """A map that is `inches` wide, or as suits a screen, and as high as its places need.

    `before` has the IDs of the base network's sites, by default those that are `existing`.
    `unit` is the label of quantities, by default the instance's. Names are placed for the
    figure's size, so give any `height` here, in inches, and do not resize it afterwards.
    """
    content = Content(instance, solution, before)
    width = POINTS * (inches or (9 if len(content.snapshots) < 2 else 12))
    page = Page(content, width)
    symbols = Symbols(content, page.panel)
    page.add_title(title)
    unit = unit or instance.units.get("quantity_unit", "")
    page.add_key(MapKey(content, symbols, unit, samples=2 if width > 6 * POINTS else 1))
    panels = page.add_panels(POINTS * height)
    view = content.layout.view(page.panel, margin=26 * symbols.zoom)
    projection, unnamed = content.layout.projection, 0
    basemap = projection and Basemap(projection, view, page.panel[0] / np.ptp(view[:, 0]))
    for axes, now in zip(panels, content.snapshots, strict=True):
        axes.set(xlim=view[:, 0], ylim=view[:, 1])
        if basemap:
            basemap.draw(axes)
        panel = Panel(axes, page.panel, content, symbols, now)
        panel.draw()
        unnamed = max(unnamed, Lettering(panel).write())
    page.add_note(_omissions(content, unnamed))
    return page.figure


def save_map(
    path: Path, instance: Instance, solution: Solution, title: str, warn: Warn = ignore
) -> None:
    """Draw a solution, and write it in the format of the path's suffix."""
    layout = Layout.of(instance, solution)
    for kind in instance.problem.roles.places:
        ids = places.ids(instance, kind.table)
        if lacking := [label for label in ids if not layout.has((kind.noun, label))]:
            warn(f"{path} leaves out the {kind.table} without coordinates: {show_some(lacking)}")
    with styled():
        figure = network_map(instance, solution, title)
        write_atomically(path, render(figure, path.suffix[1:].lower()))


def cost_words(instance: Instance, cost: float | None) -> str:
    """For a title, such as "cost 1,250.00 EUR/year"."""
    if cost is None:
        return "not priced"
    return f"cost {money(cost)} {objective_unit(instance)}".rstrip()


def _omissions(content: Content, unnamed: int) -> str:
    counts = {
        "Places without coordinates": content.layout.unplaced,
        "Periods not shown": max(0, len(content.periods) - len(content.snapshots)),
        "Sites not named": unnamed,
    }
    return " ".join(f"{words}: {count:,}." for words, count in counts.items() if count)
