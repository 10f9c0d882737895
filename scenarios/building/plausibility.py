"""Warnings of inputs that no warehouse has. Most come of a misread file, or of a wrong unit."""

import numpy as np

from analysis.wording import counted, duration, percent
from scenarios.checking.settings import Settings
from scenarios.orderfile.reader import OrderFile
from sim.model import Model
from sim.work.arrivals import Replayed
from sim.work.orders import OrderBook

HIGHEST_M, LONGEST_M, FASTEST_M_S = 25, 300, 5
"""Beyond any order picker's mast, aisle and working speed."""
SHIFTS_OF_WORK = 5


def implausible(given: Settings, model: Model, file: OrderFile | None) -> list[str]:
    """Return a warning for each input that no real warehouse would have.

    The reckoning is rough, so that every command can afford it.
    """
    warehouse, fleet, found = given.warehouse, given.fleet, []
    if warehouse.aisle_length_m > LONGEST_M:
        found.append(
            f"aisles of {warehouse.aisle_length_m:,g} m are longer than any warehouse has. Check "
            "warehouse.aisle_length_m, and that slots are not a running number."
        )
    if fleet.speed_m_s > FASTEST_M_S:
        found.append(
            f"no forklift picks at {fleet.speed_m_s:g} m/s. Is fleet.speed_m_s in km/h, or in feet?"
        )
    orders = model.demand.sources.orders
    book = orders.book if isinstance(orders, Replayed) and model.has_orders else None
    if book is None:
        lines = given.demand.lines_per_order
        a_tour = lines if isinstance(lines, int) else (lines.min + lines.max) / 2 if lines else 1
        passes, top = min(a_tour, warehouse.aisles) / a_tour, given.demand.levels - 1
        mean_level = top / 2
    else:
        a_tour, passes = len(book.aisle) / len(book), _passes_a_line(book)
        top, mean_level = int(book.level.max()), float(book.level.mean())
    driving_s = max(passes, 2 / a_tour) * warehouse.aisle_length_m / fleet.speed_m_s
    lifting_s = mean_level * model.picker.lift_level_s
    rest_s = driving_s + fleet.pick_s + fleet.unload_s / a_tour
    top_m = top * (warehouse.level_height_m or 0)
    if model.has_pallets:
        top_m = max(top_m, (given.pallets.levels - 1) * (warehouse.level_height_m or 0))
    if lifting_s > rest_s or top_m > HIGHEST_M:
        found.append(
            f"lifting takes {duration(lifting_s)} a line, about "
            f"{percent(lifting_s / (lifting_s + rest_s))} of the work, and goes up to {top_m:g} m. "
            "Check how levels are read, warehouse.level_height_m and fleet.lift_speed_m_s."
        )
    if book is not None and file is not None:
        found += _one_aisle(book, model, warehouse.aisles)
        found += _one_shift(len(book.aisle) * (lifting_s + fleet.pick_s), given, model, file)
    return [f"Warning: {text}" for text in found]


def _passes_a_line(book: OrderBook) -> float:
    some = book.select(np.arange(0, len(book), 1 + len(book) // 2000))
    order = np.repeat(np.arange(len(some)), some.line_counts)
    return len(np.unique(order * (some.aisle.max() + 1) + some.aisle)) / len(order)


def _one_aisle(book: OrderBook, model: Model, aisles: int) -> list[str]:
    lines = np.bincount(book.aisle)
    named_one = "return lane" in model.aisle_names
    if (
        len(book.aisle) < 4
        or lines.max() < 0.95 * len(book.aisle)
        or (aisles < 4 and not named_one)
    ):
        return []
    return [
        f"{lines.max():,} of {counted(len(book.aisle), 'line')} lie in aisle "
        f"{model.aisle_name(int(lines.argmax()))}, of {aisles}. Check how the aisle is read: "
        "a site or a zone may have been taken for it."
    ]


def _one_shift(work_s: float, given: Settings, model: Model, file: OrderFile) -> list[str]:
    """`work_s` leaves out the driving, which batching may all but remove."""
    calendar = model.calendar
    shifts = work_s / (calendar.duty_s(model.staffing) / len(calendar.working_days))
    crowded = shifts > SHIFTS_OF_WORK or (not file.times.dated and len(file.book.aisle) > 50_000)
    if np.ptp(file.book.arrival_s) >= 86_400 or not crowded or given.demand.scale < 1:
        return []
    cause = "has one date only" if file.times.dated else "has no dates"
    return [
        f"{file.name} {cause}, so its {counted(len(file.book.aisle), 'line')} fall in one day; "
        f"picking them alone takes {duration(work_s)}. If they are those of weeks, name the column "
        "of dates in orders.columns.date."
    ]
