"""`route`: the tours of each order or batch, with no clock."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import compress, pairwise
from math import fsum
from typing import Any

import numpy as np
import pandas as pd

from analysis.charts.chart import Chart
from analysis.results.evidence import load_sentences, proof_sentences
from analysis.results.result import Result, View, with_aisle_names
from analysis.runs.pick_lists import PickLists, Planned
from analysis.wording import counted
from routing.floor import Layout
from routing.floor.lanes import NEAR_M
from routing.plans import Tour
from sim.columns import Table, Texts
from sim.demand.orders import Piece
from sim.demand.pallets import DEPOT
from sim.records.full_tours import Ending, with_fills
from sim.records.kpis import load_kpis
from sim.trucks import WHOLE

ORDERS_DRAWN = 12
OF_A_PLAN = ("orders", "lines", "tours", "distance_m", "lower_bound_m", "optimal", "solve_s")
OF_A_STOP = ("batch", "order", "zone", "tour", "stop", "line")
OF_A_PICK = ("aisle", "position_m", "units", "weight_kg", "volume_m3")
"""The columns of plans.csv, and those of picks.csv."""
TITLES = {"sku": "SKU", "stack_class": "Class"}
LIMITS = (Ending.WEIGHT, Ending.VOLUME, Ending.STACKING)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RouteResult(Result):
    """The result of `route`: a pick list for each tour, and which plans are proved shortest."""

    _lists: PickLists

    command = "route"
    title = "Pick lists"
    file_names = (
        "plans.csv",
        "tours.csv",
        "picks.csv",
        "floor.png",
        *(f"{what}_{n + 1}.png" for what in ("order", "batch") for n in range(ORDERS_DRAWN)),
    )

    @classmethod
    def of(cls, lists: PickLists) -> "RouteResult":
        """Return the result, with notes on how its lines were planned."""
        model, notes = lists.model, []
        if len(lists.book.aisle) < sum(len(planned.pieces) for planned in lists.planned):
            by_volume = any(model.picker_in(zone).capacity_m3 for zone in model.picked_zones)
            over = "heavier or bulkier" if by_volume else "heavier"
            notes.append(
                f"Lines {over} than the capacity were split into full loads of whole units; "
                "proofs hold for that split."
            )
        if lists.batched and model.batching.policy == "none":
            notes.append(
                'Each order is a batch of its own, as batching.policy is "none"; '
                "try --set batching.policy=best."
            )
        return cls(_lists=lists, notes=notes)

    @property
    def regardless_of(self) -> tuple[str, ...]:
        of_time = ("_s", ".availability", ".hours", ".breaks", ".weekdays")
        return *of_time, ".forklifts", ".levels", ".level_height_m"

    @property
    def _what(self) -> str:
        return "batch" if self._lists.batched else "order"

    @cached_property
    def _labels(self) -> dict[str, Texts]:
        book = self._lists.book
        return book.labels | ({} if book.stack_class is None else {"stack_class": book.stack_class})

    @cached_property
    def _absent(self) -> set[str]:
        """The fields and headings that these lists have nothing to put in."""
        absent = set() if self._lists.batched else {"batch", "orders", "Order"}
        if self._lists.book.volume_ml is None:
            absent |= {"volume_m3", "load_m3", "m3"}
        return absent if self._lists.model.splits else absent | {"zone"}

    def _zone_name(self, zone: int) -> str:
        return "" if zone == WHOLE else self._lists.model.zones[zone].name

    def _sentences(self) -> list[str]:
        lists, tours = self._lists, self._tours
        within = counted(len(tours["tour"]), "tour")
        if lists.batched:
            count = len(lists.planned)
            within = f"{count:,} {'batch' if count == 1 else 'batches'}, {within}"
        first = (
            f"Strategy {lists.model.strategy.name} picks {counted(len(lists.book), 'order')} "
            f"({counted(len(lists.book.aisle), 'line')}) in {within} "
            f"and {fsum(tours['distance_m']):,.1f} m."
        )
        loads = load_sentences(load_kpis(lists.model, tours))
        return [first, *loads, *proof_sentences(lists.model, lists.proofs, lists.batched)]

    @cached_property
    def _tours(self) -> Table:
        each = [(one, k, t) for one in self._lists.planned for k, t in enumerate(one.plan.tours)]
        of_names = int if self._lists.batched else object
        table: Table = {
            self._what: np.array([one.name for one, _, _ in each], of_names),
            "tour": np.array([k + 1 for _, k, _ in each], int),
            "lines": np.array([len(tour.lines) for _, _, tour in each], int),
            "load_kg": np.array([tour.load_kg for _, _, tour in each], float),
            "distance_m": np.array([tour.distance_m for _, _, tour in each], float),
            "load_m3": np.array([one.load_m3(tour) for one, _, tour in each], float),
            "ended_by": np.array([one.endings[k] for one, k, _ in each], int),
        }
        model, zones = self._lists.model, np.array([one.zones[k] for one, k, _ in each], int)
        limits = [model.limits_of(model.picker_in(zone)) for zone in model.picked_zones]
        if not model.splits:
            return with_fills(table, limits)
        names = np.array([zone.name for zone in model.zones], object)
        return with_fills(table, limits, zones) | {"zone": names[zones]}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        lists, plans, picks = self._lists, [], []
        for one in lists.planned:
            plan = one.plan
            size = (len(one.orders), one.lines, len(plan.tours), plan.distance_m)
            plans.append((one.name, *size, plan.lower_bound_m, plan.optimal, one.solve_s))
            for number, (tour, zone) in enumerate(zip(plan.tours, one.zones, strict=True), 1):
                for stop, piece in enumerate(one.stops(tour), 1):
                    whose = (one.name, lists.book.names[piece.order], self._zone_name(zone))
                    turn = (*whose, number, stop, self._line(piece))
                    pick, labels = (
                        piece.pick,
                        (texts[piece.line] for texts in self._labels.values()),
                    )
                    load = (piece.units, pick.weight_kg, pick.volume_m3)
                    picks.append((*turn, pick.aisle, pick.position_m, *load, *labels))

        def table(rows: list[Any], *columns: str) -> pd.DataFrame:
            absent = list(self._absent.intersection(columns))
            return pd.DataFrame(rows, columns=columns).drop(columns=absent)

        picked = table(picks, *OF_A_STOP, *OF_A_PICK, *self._labels)
        return {
            "plans": table(plans, self._what, *OF_A_PLAN),
            "tours": pd.DataFrame(self._tours),
            "picks": with_aisle_names(lists.model, picked),
        }

    def to_json(self) -> dict[str, Any]:
        key = "batches" if self._lists.batched else "orders"
        return {key: list(map(self._json, self._lists.planned)), **self._told()}

    def _line(self, piece: Piece) -> int:
        """The row of its order, from 0, that it is or is a piece of."""
        return piece.line - int(self._lists.book.first[piece.order])

    def _json(self, one: Planned) -> dict[str, Any]:
        plan, names, tours = one.plan, self._lists.book.names, []
        absent = self._absent if one.lines < len(one.pieces) else self._absent | {"units"}
        for tour, ending, zone in zip(plan.tours, one.endings, one.zones, strict=True):
            pieces = one.stops(tour)
            fields = {
                "zone": self._zone_name(zone),
                "orders": [names[piece.order] for piece in pieces],
                "lines": [self._line(piece) for piece in pieces],
                "units": [int(x.units) if x.units % 1 == 0 else x.units for x in pieces],
                "load_kg": float(tour.load_kg),
                "load_m3": one.load_m3(tour),
                "ended_by": ending.name.lower(),
                "distance_m": float(tour.distance_m),
                "path": [[float(x), float(y)] for x, y in tour.path],
            }
            tours.append({name: value for name, value in fields.items() if name not in absent})
        whose: dict[str, Any] = {"order": one.name}
        if self._lists.batched:
            whose = {"batch": one.name, "orders": [names[order] for order in one.orders]}
        return whose | {
            "distance_m": float(plan.distance_m),
            "lower_bound_m": None if plan.lower_bound_m is None else float(plan.lower_bound_m),
            "optimal": bool(plan.optimal),
            "solve_s": one.solve_s,
            "tours": tours,
        }

    def views(self) -> list[View]:
        return list(self._pick_lists())

    def main_view(self) -> View | None:
        return next(self._pick_lists(), None)

    def _pick_lists(self) -> Iterator[View]:
        model, names, labels = self._lists.model, self._lists.book.names, self._labels
        titles = (TITLES.get(name, name.title()) for name in labels)
        header = ["Stop", "Order", "Aisle", *titles, "At (m)", "Units", "kg", "m3"]
        kept = [title not in self._absent for title in header]
        words = sum(kept[: header.index("At (m)")])
        for one in self._lists.planned:
            for k, tour in enumerate(one.plan.tours):
                rows = [header]
                for stop, piece in enumerate(one.stops(tour), 1):
                    pick, texts = piece.pick, (column[piece.line] for column in labels.values())
                    place = (model.aisle_name(pick.aisle), *texts, f"{pick.position_m:.1f}")
                    load = (f"{x:.10g}" for x in (piece.units, pick.weight_kg, pick.volume_m3))
                    rows.append([str(stop), names[piece.order], *place, *load])
                rows = [list(compress(row, kept)) for row in rows]
                way = self._way(tour, one.zones[k])
                yield View(self._title(one, k), rows, way, text_columns=words)

    def _way(self, tour: Tour, zone: int) -> str:
        """Such as "Drive: up 3, down 4, depot." or "Walk from belt: up 3, down 4, belt."."""
        model = self._lists.model
        verb, end = "Walk" if model.picker_in(zone).on_foot else "Drive", "depot"
        if (drop := model.drop_of(zone)) != DEPOT:
            end = model.stations[drop - 1].name
            verb += f" from {end}"
        steps = _directions(model.layout_of(zone), tour, model.aisle_name)
        return f"{verb}: {', '.join([*steps, end])}."

    def _title(self, one: Planned, k: int) -> str:
        whose, tour = f"{self._what.title()} {one.name}", one.plan.tours[k]
        if self._lists.batched:
            whose += f" ({counted(len(one.orders), 'order')})"
        size = f"{tour.distance_m:,.1f} m, {tour.load_kg:,.10g} kg"
        if "m3" not in self._absent:
            size += f", {one.load_m3(tour):,.10g} m3"
        ended = f"; ended by {one.endings[k].name.lower()}" if one.endings[k] in LIMITS else ""
        where = "" if "zone" in self._absent else f", in {self._zone_name(one.zones[k])}"
        return f"{whose}, tour {k + 1} of {len(one.plan.tours)}{where}: {size}{ended}"

    def charts(self) -> list[Chart]:
        from analysis.charts import floor_plan

        model, book, planned = self._lists.model, self._lists.book, self._lists.planned
        found, first = [], f"The first {ORDERS_DRAWN} are drawn."
        for number, one in enumerate(planned[:ORDERS_DRAWN], 1):
            title, lines = f"{self._what.title()} {one.name}", [piece.pick for piece in one.pieces]
            draw = partial(floor_plan.tours, model, lines, {title: one.plan})
            caption = first if number == 1 and len(planned) > ORDERS_DRAWN else ""
            found.append(Chart(f"{self._what}_{number}", title, caption, draw))
        draw = partial(floor_plan.plan_view, model, book)
        return [*found, Chart("floor", "The floor", "To scale, with every place picked.", draw)]


def _directions(layout: Layout, tour: Tour, aisle_name: Callable[[int], str]) -> list[str]:
    """The way that a tour takes, empty passes included, such as "up 3" and "down 4"."""
    # Where the forklift next turns on a cross aisle tells whether it drove through or turned round.
    corners = [(x, max(y, 0.0)) for x, y in tour.path]
    mouths = [(k, at.y_m) for k, xy in enumerate(corners) if (at := layout.lanes.crossing_at(*xy))]
    steps = []
    for (start, from_y), (end, to_y) in pairwise(mouths):
        depths_m = [y for _, y in corners[start + 1 : end + 1] if abs(y - from_y) > NEAR_M]
        if not depths_m:
            continue
        aisle = aisle_name(layout.lanes.along(corners[start][0])[0].aisle)
        way, out = "up" if depths_m[0] > from_y else "down", _cross_aisle(layout, to_y)
        if all(min(from_y, to_y) - NEAR_M <= y <= max(from_y, to_y) + NEAR_M for y in depths_m):
            way = "up" if to_y > from_y else "down"
            until = f" to {out}" if 0 < to_y < layout.aisle_length_m else ""
            steps.append(f"{way} {aisle}{until}")
        else:
            into = f"{way} into" if 0 < from_y < layout.aisle_length_m else "into"
            steps.append(f"{into} {aisle} and out by {out}")
    return steps


def _cross_aisle(layout: Layout, y_m: float) -> str:
    middle_m = [y for y in layout.lanes.at_y if 0 < y < layout.aisle_length_m]
    if y_m not in middle_m:
        return "the back" if y_m else "the front"
    return "the middle" if len(middle_m) == 1 else f"the cross aisle at {y_m:g} m"
