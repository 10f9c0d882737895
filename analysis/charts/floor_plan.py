"""Charts on the floor plan."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.charts import outline
from analysis.charts.style import COLOURS, WIDTH_IN, figure, legend, series_style
from analysis.wording import counted
from routing.floor import Layout
from routing.plans import Line, Plan
from sim.columns import Floats, Ints
from sim.demand.arrivals import Replayed
from sim.demand.orders import NO_ORDERS, OrderBook
from sim.demand.pallets import DRAWN, NO_PALLETS, PalletBook, Station
from sim.model import Model

Names = Callable[[int], str]
RACK, LANE, FAINT_LANE, UNUSED = "#e3e3e3", "#55606b", "#c9ced3", COLOURS[5]
STATION, PALLET = "#7b3294", "#a6611a"
LONGEST_NAME, LONGEST_ZONE, LABEL_ROWS = 12, 24, 3


def floor_of(model: Model) -> Figure:
    """Draw the floor, and mark the places that the files name. Random places are not marked."""
    sources = model.demand.sources
    book = sources.orders.book if isinstance(sources.orders, Replayed) else NO_ORDERS
    listed = [flow.source.book for flow in sources.flows if isinstance(flow.source, Replayed)]
    return plan_view(model, book, PalletBook.joined(listed))


def plan_view(model: Model, book: OrderBook, pallets: PalletBook = NO_PALLETS) -> Figure:
    """Draw the floor to scale, with a mark at each place of a pick or a pallet."""
    layout, named = model.layout, pallets.aisle != DRAWN
    left_m, front_m, right_m, back_m = outline.extent(layout, model.stations)
    shape = (back_m - front_m) / (right_m - left_m)
    # Wide enough for every aisle's name, while that still fits a screen.
    width_in = min(max(WIDTH_IN, 0.17 * layout.aisles + 1), 20)
    made, [axes] = figure(
        min(max(1.12 * shape * (width_in - 1), 0.8), 9) + (2.2 if model.zones else 1.7)
    )
    made.set_figwidth(width_in)
    drawn_in = min(width_in - 1, 8 / shape)
    _draw_floor(axes, model, drawn_in, model.stations, to_scale=True)
    axes.secondary_xaxis("top").set_xlabel("Across (m)")
    keys = {"Lane": Line2D([], [], color=LANE, linewidth=1)}
    if layout.kind == "one-way":
        keys["One-way lane"] = Line2D([], [], color=LANE, linewidth=1, marker=">")
    if not all(layout.lanes.usable):
        keys["No way there and back"] = Line2D([], [], color=UNUSED, linewidth=1, linestyle=":")
    if outline.drops(model):
        keys["Drop"] = Line2D([], [], color=STATION, marker="s", linestyle="")
    size = min(max(72 * drawn_in / layout.aisles / 5, 2.2), 4.5)
    picks = _places(layout, book.aisle, book.position_m)
    axes.plot(*picks, "o", color=COLOURS[0], markersize=size, markeredgewidth=0, zorder=4)
    if len(book.aisle):
        keys["Picked"] = Line2D([], [], color=COLOURS[0], marker="o", linestyle="")
    if named.any():
        moved = _places(layout, pallets.aisle[named], pallets.position_m[named])
        axes.plot(*moved, "s", color=PALLET, markersize=1.3 * size, markeredgewidth=0, zorder=3.5)
        keys["Pallet moved"] = Line2D([], [], color=PALLET, marker="s", ls="", markeredgewidth=0)
    legend(made, keys)
    return made


def _places(layout: Layout, aisle: Ints, position_m: Floats) -> tuple[Floats, Floats]:
    """The x and the y of each distinct place, to the decimetre."""
    spots = np.unique((aisle << 32) + np.rint(10 * position_m).astype(np.int64))
    return np.array(layout.grid.aisle_x_m)[(spots >> 32) - 1], spots % 2**32 / 10


def heat(model: Model, aisles: Mapping[str, Floats]) -> Figure:
    """Colour each aisle by its picks, its pallets and its blocking, on one floor plan for each."""
    layout = model.layout
    panels = {"Lines picked": (aisles["picks"], "crest")}
    if "pallets" in aisles:
        panels = panels if aisles["picks"].any() else {}
        panels["Pallets in and out"] = (aisles["pallets"], "YlOrBr")
    if aisles["blocked_s"].any():
        panels["Minutes blocked"] = (aisles["blocked_s"] / 60, "flare")
    made, all_axes = figure((3.0 if model.zones else 2.7) * len(panels), rows=len(panels))
    lanes = [lane for lane in layout.lanes.every if layout.lanes.usable[lane.number]]
    # The racks on either side of a lane leave its width between them.
    racks = outline.racks(layout, model.zones)
    sides = [(racks[2 * lane.number], racks[2 * lane.number + 1]) for lane in lanes]
    boxes = [(left[2], left[1], right[0], left[3]) for left, right in sides]
    for axes, (label, (values, palette)) in zip(all_axes, panels.items(), strict=True):
        _draw_floor(axes, model, WIDTH_IN - 2, model.stations)
        scale = ScalarMappable(Normalize(0, max(values.max(), 1e-9)), palette)
        _fill(axes, boxes, scale.to_rgba(values[[lane.aisle - 1 for lane in lanes]]), zorder=3)
        made.colorbar(scale, ax=axes, label=label, pad=0.01)
    return made


def picked(floors: Mapping[str, tuple[Layout, OrderBook]], model: Model) -> Figure:
    """Draw each floor with a dot at each place picked, sized by its lines on one common scale."""
    made, all_axes = figure(3.4 * len(floors), rows=len(floors))
    spots = {
        title: np.unique(book.aisle + 1j * book.position_m.round(1), return_counts=True)
        for title, (_, book) in floors.items()
    }
    most = max(counts.max() for _, counts in spots.values())
    for axes, (title, (layout, _)) in zip(all_axes, floors.items(), strict=True):
        _draw_floor(axes, replace(model, layout=layout), WIDTH_IN - 1, outline.drops(model))
        places, counts = spots[title]
        x_m = np.array(layout.grid.aisle_x_m)[places.real.astype(int) - 1]
        sizes = min(400, (2 * 72 * WIDTH_IN / 3 / layout.aisles) ** 2) * counts / most
        axes.scatter(x_m, places.imag, sizes, COLOURS[0], alpha=0.6, linewidths=0, zorder=4)
        axes.set_title(title, loc="left")
    return made


def tours(model: Model, lines: Sequence[Line], plans: Mapping[str, Plan]) -> Figure:
    """Draw each plan on a floor of its own, with a colour for each tour and a dot for each line."""
    layout, small = model.layout, model.layout.aisles > 40
    columns = 1 if small or len(outline.bands(model)) > 4 else min(len(plans), 2)
    rows = ceil(len(plans) / columns)
    made, all_axes = figure(3.3 * rows if len(plans) > 1 else 4.4, rows, columns)
    for axes in all_axes[len(plans) :]:
        axes.set_visible(False)
    nearest_m = np.diff(layout.grid.aisle_x_m).min(initial=outline.spacing_m(layout))
    spread_m = np.array([0.6 * nearest_m, 0.06 * layout.aisle_length_m])
    dots = {"markeredgecolor": "white", "markersize": 5 if small else 7, "zorder": 4}
    for axes, (name, plan) in zip(all_axes, plans.items(), strict=False):
        _draw_floor(axes, model, WIDTH_IN / columns - 1, outline.drops(model))
        count = len(plan.tours)
        for k, tour in enumerate(plan.tours):
            shift = spread_m * (k - (count - 1) / 2) / max(count, 3)
            path, style = np.array(tour.path) + shift, series_style(k)
            axes.plot(*path.T, linewidth=1.1 if small else 1.4, **style)
            picks = np.array([layout.point(lines[i]) for i in tour.lines]) + shift
            axes.plot(*picks.T, "o", color=style["color"], **dots)
            for (x, y0), (_, y1) in pairwise(path):
                if abs(y1 - y0) > 0.1 * layout.aisle_length_m:
                    head = "^" if y1 > y0 else "v"
                    axes.plot(x, y0 + 0.3 * (y1 - y0), head, color=style["color"], markersize=4.5)
        axes.set_title(f"{name}: {plan.distance_m:,.1f} m in {counted(count, 'tour')}", loc="left")
    return made


def _draw_floor(
    axes: Any, model: Model, width_in: float, stations: Sequence[Station], to_scale: bool = False
) -> None:
    layout, bands = model.layout, outline.bands(model)
    lanes, (depot_x, depot_y) = layout.lanes, layout.depot
    left_m, front_m, right_m, back_m = outline.extent(layout, stations)
    lane_colour = LANE if to_scale else FAINT_LANE
    _fill(axes, outline.racks(layout, model.zones), RACK, zorder=1)
    _fill(axes, [band.box for band in bands], [to_rgba(b.colour, 0.13) for b in bands], zorder=1.2)
    used = [(line[:2], line[2:]) for line in outline.cross_aisles(layout, stations)]
    unused: list[Any] = []
    for lane, usable in zip(lanes.every, lanes.usable, strict=True):
        (used if usable else unused).append(((lane.x_m, lane.front_m), (lane.x_m, lane.back_m)))
    axes.add_collection(LineCollection(used, colors=lane_colour, linewidths=0.8, zorder=1.5))
    axes.add_collection(LineCollection(unused, colors=UNUSED, linewidths=0.9, linestyles=":"))
    for head, up in (("^", True), ("v", False)) if to_scale else ():
        one_way = [x for x in lanes.every if (x.up, x.down) == (up, not up)]
        middles = np.array([(x.x_m, (x.front_m + x.back_m) / 2) for x in one_way]).reshape(-1, 2)
        size = min(max(72 * width_in / layout.aisles / 2.5, 2.5), 6)
        axes.plot(*middles.T, head, color=lane_colour, markersize=size, zorder=4.5)
    axes.plot(depot_x, depot_y, "s", color="black", markersize=7, zorder=5, clip_on=False)
    m_per_in = (right_m - left_m) / width_in
    # Room for a row of labels: a share of the height, or where that is to scale, a quarter inch.
    below_m = 0.25 * m_per_in if to_scale else 0.16 * (back_m - front_m)
    above_m = 0.65 * below_m * _name_zones(axes, bands, (left_m, right_m), back_m, m_per_in)
    below_m *= 1 + 0.6 * (_name_stations(axes, model, stations, m_per_in) - 1)
    axes.set(
        xlim=(left_m - 0.01 * (right_m - left_m), right_m),
        ylim=(front_m - below_m, 1.06 * back_m + above_m),
        xlabel="Aisle",
        ylabel="From the front (m)",
    )
    _name_aisles(axes, layout, model.aisle_name, m_per_in)
    axes.set_yticks([y for y in axes.get_yticks() if 0 <= y <= back_m])
    axes.set_aspect("equal" if to_scale else "auto")
    axes.grid(False)


class _Rows:
    """Finds each label the first of `LABEL_ROWS` rows in which it has room."""

    def __init__(self) -> None:
        self.taken: list[tuple[int, float, float]] = []

    def find(self, x_m: float, half_m: float) -> int | None:
        """Return the row that a label of this middle and half width gets, or None if none."""
        full = {row for row, at_m, its_m in self.taken if abs(x_m - at_m) <= half_m + its_m}
        row = next((row for row in range(LABEL_ROWS) if row not in full), None)
        if row is not None:
            self.taken.append((row, x_m, half_m))
        return row

    @property
    def count(self) -> int:
        return max((row + 1 for row, _, _ in self.taken), default=0)


def _name_zones(
    axes: Any, bands: Sequence[outline.Band], x_m: Sequence[float], back_m: float, m_per_in: float
) -> int:
    """Write each band's name above it, between the two `x_m`. Returns how many rows that takes."""
    rows, label = _Rows(), {"textcoords": "offset points", "ha": "center", "fontsize": 8}
    for name, colour, (left_m, _, right_m, _) in bands:
        axes.plot([left_m, right_m], [1.04 * back_m] * 2, color=colour, solid_capstyle="butt")
        text = outline.shortened(name, LONGEST_ZONE)
        half_m = _half_in(text) * m_per_in
        middle_m = min(max((left_m + right_m) / 2, x_m[0] + half_m), x_m[1] - half_m)
        if (row := rows.find(middle_m, half_m)) is not None:
            axes.annotate(text, (middle_m, 1.04 * back_m), (0, 4 + 9 * row), color=colour, **label)
    return rows.count


def _name_stations(axes: Any, model: Model, stations: Sequence[Station], m_per_in: float) -> int:
    """Mark the stations, and label them and the depot. Returns how many rows the labels take."""
    rows: dict[float, _Rows] = defaultdict(_Rows)
    depot, drops = model.layout.depot, outline.drops(model)
    for k, (name, x_m, y_m) in enumerate([("depot", *depot), *dict.fromkeys([*drops, *stations])]):
        if k:
            mark, size = ("s", 7) if k <= len(drops) else ("D", 5.5)
            axes.plot(x_m, y_m, mark, color=STATION, markersize=size, zorder=5.5, clip_on=False)
        text = outline.shortened(name, LONGEST_NAME)
        if (row := rows[max(y_m, 0.0)].find(x_m, _half_in(text) * m_per_in)) is not None:
            plate = {"facecolor": "white", "alpha": 0.8, "pad": 0.5, "linewidth": 0}
            axes.annotate(
                text,
                (x_m, y_m if y_m > 0 else depot[1]),
                (0, -13 - 9 * row),
                textcoords="offset points",
                ha="center",
                fontsize=8,
                color=STATION if k else "black",
                bbox=plate if y_m > 0 else None,
                zorder=6,
            )
    return rows[0.0].count


def _half_in(label: str) -> float:
    return 0.033 * len(label) + 0.03


def _name_aisles(axes: Any, layout: Layout, names: Names, m_per_in: float) -> None:
    """As many names as there is room for, upright if that shows more of them."""
    texts = [outline.shortened(names(aisle), LONGEST_NAME) for aisle in range(1, layout.aisles + 1)]
    flat_m, upright_m = (0.08 * max(map(len, texts)) + 0.06) * m_per_in, 0.14 * m_per_in
    spacing_m = outline.spacing_m(layout)
    upright = flat_m > spacing_m and (max(map(len, texts)) > 3 or upright_m <= spacing_m)
    room_m = upright_m if upright else flat_m
    # An odd step, or the labels of alternating aisles would all show one direction.
    shown: list[int] = []
    for aisle in range(1, layout.aisles + 1, ceil(room_m / spacing_m) | 1):
        if not shown or layout.x_m(aisle) - layout.x_m(shown[-1]) >= 0.8 * room_m:
            shown.append(aisle)
    marks = {"U": "\n↑", "D": "\n↓"} if not upright else {"U": " →", "D": " ←"}
    labels = [texts[a - 1] + marks.get(layout.grid.letters[a - 1], "") for a in shown]
    axes.set_xticks(list(map(layout.x_m, shown)), labels, fontsize=8, rotation=90 if upright else 0)


def _fill(axes: Any, boxes: Sequence[outline.Box], colours: Any, zorder: float) -> None:
    corners = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, y0, x1, y1 in boxes]
    axes.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0, zorder=zorder))
