"""`route`: the tours of each order or batch, with no clock."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from math import fsum
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.charts.chart import Chart
from analysis.charts.outline import places
from analysis.results.directions import directions
from analysis.results.result import Result, View, frame, with_aisle_names
from analysis.wording import counted, load_sentences, proof_sentences
from routing.plans import Plan, Tour
from sim.dispatching.batching import daily_batches
from sim.fleet.full_tours import Ending
from sim.fleet.picking import Batch
from sim.model import Model
from sim.outcome.kpis import load_kpis
from sim.outcome.records import Proofs, Table, with_fills
from sim.work.orders import OrderBook, Part, Texts

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

ORDERS_DRAWN = 12
PLAN_COLUMNS = ("lines", "tours", "distance_m", "lower_bound_m", "optimal", "solve_s")
PICK_COLUMNS = ("order", "tour", "stop", "line", "aisle", "position_m", "units", "weight_kg")
TITLES = {"sku": "SKU", "stack_class": "Class"}
ENDINGS = {
    Ending.WEIGHT: "; ended by weight",
    Ending.VOLUME: "; ended by volume",
    Ending.STACKING: "; ended by stacking",
}


@dataclass(frozen=True, slots=True)
class Planned:
    """The plan of an order or of a batch. A batch has its number as its name."""

    name: str
    orders: list[int]
    parts: list[Part]
    plan: Plan
    endings: list[Ending]
    solve_s: float

    @property
    def lines(self) -> int:
        """The number of order lines. A line that is split into several loads counts once."""
        return len({part.line for part in self.parts})


def route(model: Model, progress: Callable[[int, int], None], *, batches: bool) -> "RouteResult":
    """Plan the tours of every order, or with `batches` of every batch, without simulating."""
    book, router, proofs = model.orders(), model.router(), Proofs()
    chosen: Iterable[tuple[list[int], Ending]] = (([k], Ending.DONE) for k in range(len(book)))
    if batches:
        book = book.select(np.argsort(book.arrival_s, kind="stable"))
        chosen = daily_batches(model, book)
    planned, done = [], 0
    for number, (orders, ending) in enumerate(chosen, 1):
        progress(done, len(book))
        batch, done = Batch(orders, book, router, ending), done + len(orders)
        proofs.add(routed := batch.routed)
        name = str(number) if batches else book.names[orders[0]]
        planned.append(
            Planned(name, orders, batch.parts, routed.plan, batch.endings, routed.solve_s)
        )
    return RouteResult(
        _model=model, _book=book, _planned=planned, _proofs=proofs, _batched=batches
    ).with_notes()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RouteResult(Result):
    """The result of `route`: a pick list for each tour, and which plans are proved shortest."""

    _model: Model
    _book: OrderBook
    _planned: list[Planned]
    _proofs: Proofs
    _batched: bool

    command = "route"
    title = "Pick lists"
    file_names = (
        "plans.csv",
        "tours.csv",
        "picks.csv",
        "floor.png",
        *(f"{what}_{n + 1}.png" for what in ("order", "batch") for n in range(ORDERS_DRAWN)),
    )

    @property
    def _what(self) -> str:
        return "batch" if self._batched else "order"

    def with_notes(self) -> "RouteResult":
        """Add the notes on how the lines were planned."""
        if len(self._book.aisle) < sum(len(planned.parts) for planned in self._planned):
            over = "heavier" if self._model.picker.capacity_m3 is None else "heavier or bulkier"
            self.notes.append(
                f"Lines {over} than the capacity were split into full loads of whole units; "
                "proofs hold for that split."
            )
        if self._batched and self._model.batching.policy == "none":
            self.notes.append(
                'Each order is a batch of its own, as batching.policy is "none"; '
                "try --set batching.policy=best."
            )
        return self

    @property
    def regardless_of(self) -> tuple[str, ...]:
        of_time = ("_s", ".availability", ".hours", ".breaks", ".weekdays")
        return *of_time, ".forklifts", ".levels", ".level_height_m"

    def _sentences(self) -> list[str]:
        tours, count = self._tours, len(self._planned)
        batches = f"{count:,} {'batch' if count == 1 else 'batches'}, " * self._batched
        first = (
            f"Strategy {self._model.strategy.name} picks {counted(len(self._book), 'order')} "
            f"({counted(len(self._book.aisle), 'line')}) in {batches}"
            f"{counted(len(tours['tour']), 'tour')} and {fsum(tours['distance_m']):,.1f} m."
        )
        loads = load_sentences(load_kpis(self._model, tours))
        return [first, *loads, *proof_sentences(self._proofs, batched=self._batched)]

    @cached_property
    def _tours(self) -> Table:
        names = (self._what, "tour", "lines", "load_kg", "distance_m", "load_m3", "ended_by")
        rows = [
            (one.name, k + 1, len(t.lines), t.load_kg, t.distance_m, _m3(one, t), one.endings[k])
            for one in self._planned
            for k, t in enumerate(one.plan.tours)
        ]
        kinds = (int if self._batched else object, int, int, float, float, float, int)
        columns = zip(names, kinds, strict=True)
        table: Table = {
            name: np.array([row[k] for row in rows], kind) for k, (name, kind) in enumerate(columns)
        }
        return with_fills(table, [self._model.limits])

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        plans, picks = [], []
        for one in self._planned:
            plan, proof = one.plan, (one.plan.lower_bound_m, one.plan.optimal, one.solve_s)
            who = (int(one.name), len(one.orders)) if self._batched else (one.name,)
            plans.append((*who, one.lines, len(plan.tours), plan.distance_m, *proof))
            for number, tour in enumerate(plan.tours, 1):
                for stop, part in enumerate((one.parts[i] for i in tour.lines), 1):
                    where = (self._book.names[part.order], number, stop, self._line(part))
                    place = (part.pick.aisle, part.pick.position_m, part.units, part.pick.weight_kg)
                    bulk = (part.pick.volume_m3,) * (self._book.volume_ml is not None)
                    labels = (texts[part.line] for texts in self._labels.values())
                    picks.append((*who[: self._batched], *where, *place, *bulk, *labels))
        whose = ("batch", "orders") if self._batched else ("order",)
        volume = ("volume_m3",) * (self._book.volume_ml is not None)
        columns = (*whose[: self._batched], *PICK_COLUMNS, *volume, *self._labels)
        return {
            "plans": frame(plans, (*whose, *PLAN_COLUMNS)),
            "tours": frame(self._tours),
            "picks": with_aisle_names(self._model, frame(picks, columns)),
        }

    def to_json(self) -> dict[str, Any]:
        found = [self._json(planned) for planned in self._planned]
        key = "batches" if self._batched else "orders"
        return {key: found, **self._told()}

    @cached_property
    def _labels(self) -> dict[str, Texts]:
        classes = self._book.stack_class
        return self._book.labels | ({} if classes is None else {"stack_class": classes})

    def _line(self, part: Part) -> int:
        """The row of its order, from 0, that it is or is a part of."""
        return part.line - int(self._book.first[part.order])

    def _json(self, one: Planned) -> dict[str, Any]:
        plan, names, tours = one.plan, self._book.names, []
        split, bulky = one.lines < len(one.parts), self._book.volume_ml is not None
        for tour, ending in zip(plan.tours, one.endings, strict=True):
            parts = [one.parts[i] for i in tour.lines]
            units = [int(x.units) if x.units % 1 == 0 else x.units for x in parts]
            tours.append(
                {
                    **({"orders": [names[part.order] for part in parts]} if self._batched else {}),
                    "lines": [self._line(part) for part in parts],
                    **({"units": units} if split else {}),
                    "load_kg": float(tour.load_kg),
                    **({"load_m3": _m3(one, tour)} if bulky else {}),
                    "ended_by": ending.name.lower(),
                    "distance_m": float(tour.distance_m),
                    "path": [[float(x), float(y)] for x, y in tour.path],
                }
            )
        whose: dict[str, Any] = {"order": one.name}
        if self._batched:
            whose = {"batch": int(one.name), "orders": [names[order] for order in one.orders]}
        return whose | {
            "distance_m": float(plan.distance_m),
            "lower_bound_m": None if plan.lower_bound_m is None else float(plan.lower_bound_m),
            "optimal": bool(plan.optimal),
            "solve_s": one.solve_s,
            "tours": tours,
        }

    def views(self) -> list[View]:
        return [
            self._pick_list(one, k) for one in self._planned for k in range(len(one.plan.tours))
        ]

    def main_view(self) -> View | None:
        return next((self._pick_list(one, 0) for one in self._planned if one.plan.tours), None)

    def _pick_list(self, one: Planned, k: int) -> View:
        labels, tour, bulky = self._labels, one.plan.tours[k], self._book.volume_ml is not None
        titles = (TITLES.get(name, name.title()) for name in labels)
        header = ["Stop", *["Order"] * self._batched, "Aisle", *titles]
        rows = [[*header, "At (m)", "Units", "kg", *["m3"] * bulky]]
        for stop, part in enumerate((one.parts[i] for i in tour.lines), 1):
            pick, texts = part.pick, (column[part.line] for column in labels.values())
            whose = [self._book.names[part.order]] * self._batched
            numbers = [f"{pick.position_m:.1f}", f"{part.units:.10g}", f"{pick.weight_kg:.10g}"]
            numbers += [f"{pick.volume_m3:.10g}"] * bulky
            rows.append([str(stop), *whose, self._model.aisle_name(pick.aisle), *texts, *numbers])
        orders = f" ({counted(len(one.orders), 'order')})" * self._batched
        return View(
            f"{self._what.title()} {one.name}{orders}, tour {k + 1} of {len(one.plan.tours)}: "
            f"{tour.distance_m:,.1f} m, {tour.load_kg:,.10g} kg"
            + f", {_m3(one, tour):,.10g} m3" * bulky
            + ENDINGS.get(one.endings[k], ""),
            rows,
            f"Drive: {directions(self._model.layout, tour, self._model.aisle_name)}.",
            text_columns=len(header),
        )

    def charts(self) -> list[Chart]:
        from analysis.charts import floor_plan

        def draw(order: Planned) -> "Figure":
            plans = {
                f"{self._what.title()} {order.name}": (
                    [part.pick for part in order.parts],
                    order.plan,
                )
            }
            model = self._model
            return floor_plan.tours(model.layout, plans, model.aisle_name)

        def floor() -> "Figure":
            layout, names = self._model.layout, self._model.aisle_name
            picked = places(layout, self._book.aisle, self._book.position_m)
            return floor_plan.plan_view(layout, picked, names, self._model.stations)

        caption = f"The first {ORDERS_DRAWN} are drawn." * (len(self._planned) > ORDERS_DRAWN)
        tours = [
            Chart(
                f"{self._what}_{number}",
                f"{self._what.title()} {order.name}",
                caption * (number == 1),
                partial(draw, order),
            )
            for number, order in enumerate(self._planned[:ORDERS_DRAWN], 1)
        ]
        return [*tours, Chart("floor", "The floor", "To scale, with every place picked.", floor)]


def _m3(planned: Planned, tour: Tour) -> float:
    return sum(round(planned.parts[i].pick.volume_m3 * 1e6) for i in tour.lines) / 1e6
