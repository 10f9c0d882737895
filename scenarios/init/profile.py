"""What `init` understood, to hold against the site, and what became of the export's rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from analysis.results.result import View
from analysis.wording import counted, percent, time_of_day
from scenarios.assembly.built import Built
from scenarios.exports.movements.kinds import KindOfRow
from scenarios.exports.places.racks import Racks
from scenarios.exports.places.templates import examples, split
from scenarios.exports.work.account import left_by_all
from scenarios.exports.work.times import Times
from scenarios.init.trial import Lever
from scenarios.tables.column import Column
from scenarios.tables.table import listing
from sim.calendar.days import WorkingDays
from sim.calendar.shifts import DAY_S, WEEKDAYS, Crew
from sim.columns import Floats, Ints, Texts
from sim.model import Model
from sim.trucks import KINDS

EXAMPLES = 4


def views(scenario: Built, levers: Sequence[Lever], job_s: Mapping[str, float]) -> list[View]:
    """Return the guesses to check first, how places are read, the profile, zones and pallets."""
    found = (
        _levers(levers) if levers else None,
        _places(scenario),
        _profile(scenario, job_s),
        _zones(scenario) if scenario.model.zones else None,
        _pallets(scenario.model) if scenario.model.has_pallets else None,
    )
    return [view for view in found if view]


def _levers(levers: Sequence[Lever]) -> View:
    def shown(value: object) -> str:
        return f"{value:g}" if isinstance(value, float) else str(value).lower()

    rows = [[own.key, shown(own.guess), shown(own.other), f"{own.change:+.0%}"] for own in levers]
    header = ["Key", "Guessed", "If it were", "Work would change by"]
    return View("Check these first: they move the answer most", [header, *rows])


def _in_the_rack(scenario: Built) -> tuple[Ints, Floats, Ints, dict[str, Texts]]:
    """The aisles, positions, levels and labels of the lines, or else of the pallet moves' ends."""
    if scenario.file:
        lines = scenario.file.book
        return lines.aisle, lines.position_m, lines.level, lines.labels
    file = next(iter(scenario.flow_files.values()))
    book, export, labels = file.book, file.export, {}
    moves, ends = named = np.nonzero(book.aisle)
    if found := export.movements.ends:
        at = np.searchsorted(export.table.rows[export.movements.first], book.row[moves])
        labels["location"] = np.array([column.by_row() for column in found])[ends, at]
    return book.aisle[named], book.position_m[named], book.level[named], labels


def _places(scenario: Built) -> View | None:
    """Return a table that shows how a few places were read, if the file has any.

    They run from the first aisle to the last, and one of them is on the highest level.
    """
    aisle, position_m, level, labels = _in_the_rack(scenario)
    if len(aisle) == 0:
        return None
    some = np.arange(0, len(aisle), 1 + len(aisle) // 50_000)
    some = some[np.lexsort((position_m[some], aisle[some]))]
    lines = some[np.linspace(0, len(some) - 1, EXAMPLES).astype(int)]
    if level[lines].max() < level.max():
        lines[-2] = level.argmax()
    keys = scenario.accounts[0].export.decisions.keys
    parts = {name: texts[lines] for name, texts in labels.items()}
    codes, up_m = parts.get("location"), scenario.model.heights_m(aisle[lines], level[lines])
    has_heights = scenario.model.level_height_m or up_m.any()
    if keys.templates and codes is not None and keys.locations is None:
        read = split(Column("", np.arange(EXAMPLES), codes.tolist()), keys.templates)
        parts |= {name: column.by_row() for name, column in read.items()}
    titled = {
        "Location": codes,
        "Aisle": map(scenario.model.aisle_name, aisle[lines].tolist()),
        "Slot": parts.get("slot"),
        "Level": parts.get("level"),
        "From the front": [f"{metres:.1f} m" for metres in position_m[lines]],
        "Up": [f"{metres:.1f} m" for metres in up_m] if has_heights else None,
    }
    columns = {title: cells for title, cells in titled.items() if cells is not None}
    rows = [[f"{c:.40}" for c in row] for row in dict.fromkeys(zip(*columns.values(), strict=True))]
    words = list(columns).index("From the front")
    return View("How places are read", [list(columns), *rows], text_columns=words)


def _profile(scenario: Built, job_s: Mapping[str, float]) -> View:
    """The export's main figures, such as its jobs a day and its busiest aisles."""
    model, warehouse, file = scenario.model, scenario.settings.warehouse, scenario.accounts[0]
    schedule, calendar = scenario.schedule, model.calendar
    book = schedule.file.book if schedule.file else None
    books = [own.book for own in (schedule.file, *schedule.flow_files.values()) if own]
    arrival_s = books[0].arrival_s
    aisles, levels = (
        np.concatenate([getattr(own, name).ravel() for own in books]) for name in ("aisle", "level")
    )
    a_day = np.array([len(day.jobs) for day in WorkingDays.by_arrival(calendar, arrival_s)])
    hours = ((arrival_s + calendar.start_s) % DAY_S // 3600).astype(int)
    floor = [f"{counted(warehouse.aisles, 'aisle')} of {warehouse.aisle_length_m:g} m"]
    if model.zones:
        floor.append(counted(len(model.zones), "zone"))
    elif warehouse.slots_per_aisle:
        floor.append(f"{counted(warehouse.slots_per_aisle, 'slot')} each")
    if warehouse.cross_aisles_m:
        floor.append(counted(len(warehouse.cross_aisles_m), "middle cross aisle"))
    in_tens = levels.max() >= 10
    floor.append(counted(len(np.unique(levels)) if in_tens else levels.max() + 1, "level"))
    rows, jobs = {"Warehouse": ", ".join(floor)}, "Moves" if book is None else "Orders"
    if book is not None:
        sizes, kg, days = book.line_counts, book.weight_g.sum() / 1000, counted(len(a_day), "day")
        single = f"{percent((sizes == 1).mean())} have one"
        weighing = f"weighing {kg:,.0f} kg" if kg else "with no weights"
        rows["Orders"] = f"{len(book):,}, with {counted(book.lines, 'line')}, on {days}"
        rows["Lines an order"] = f"{sizes.mean():.2f} on average, at most {sizes.max():,}; {single}"
        rows["Units"] = f"{book.quantity.sum():,.0f}, {weighing}"
    job, timed = "job" if model.has_pallets else "line", not file.times.dates_only
    spent = ", ".join(f"{state} {seconds:.0f} s" for state, seconds in job_s.items())
    rows |= {
        "Days": _days(file.times, model),
        "Hours": "; ".join(hours_of(crew) for crew in calendar.crews),
        f"{jobs} a day": f"{a_day.mean():,.0f} on average, from {a_day.min():,} to {a_day.max():,}",
        "Busiest aisles": _busiest(aisles[aisles > 0], model.aisle_name) or "unknown: no places",
        "Busiest hours": _busiest(hours, "{:02d}:00".format) if timed else "unknown: no times",
        f"A {job} takes": f"{sum(job_s.values()):.0f} s: {spent}",
        "Forklifts": f"{model.people if model.splits else scenario.settings.fleet.forklifts}",
    }
    return View(f"Profile of {file.name}", [["", ""], *map(list, rows.items())], text_columns=2)


def _zones(scenario: Built) -> View:
    """Each zone's racks, and how many lines and ends of pallet moves lie there."""
    model, racks = scenario.model, Racks.of(scenario.settings)
    books = (own.book for own in (scenario.file, *scenario.flow_files.values()) if own)
    visited = model.zone_of(np.concatenate([book.aisle.ravel() for book in books]))
    rows = [["Zone", "Aisles", "Slots", "Length", "Levels", "Visits"]]
    for number, zone in enumerate(model.zones):
        slots = racks.zone_slots[zone.aisles[0]] or racks.slots_per_aisle
        length = f"{zone.length_m or racks.aisle_length_m:g} m"
        cells = (len(zone.aisles), slots or "", length, zone.levels or "")
        rows.append([f"{zone.name:.40}", *map(str, cells), f"{(visited == number).sum():,}"])
    return View("Zones", rows)


def _pallets(model: Model) -> View:
    """The moves of each flow by kind, with the stations that they use."""

    def first_three(stations: Ints) -> str:
        used = [names[k] for k in np.unique(stations).tolist()]
        return ", ".join(used[:3]) + (f" and {len(used) - 3} more" if len(used) > 3 else "")

    book, days = model.pallets(), len(model.calendar.working_days)
    names, kinds = ["depot", *(station.name for station in model.stations), "rack"], book.kind
    rows = [["Flow", "Kind", "From", "To", "Moves", "A day"]]
    for flow, kind in sorted(set(zip(book.flow.tolist(), kinds.tolist(), strict=True))):
        ends = book.station[(book.flow == flow) & (kinds == kind)]
        shown = map(first_three, ends.T)
        rows.append([str(flow), KINDS[kind], *shown, f"{len(ends):,}", f"{len(ends) / days:,.0f}"])
    return View("Pallet moves", rows, text_columns=4)


def _days(times: Times, model: Model) -> str:
    if not times.dated:
        return "unknown: no dates"
    ordinals = times.arrival_s // DAY_S
    ends = dict.fromkeys(date.fromordinal(int(day)) for day in (ordinals.min(), ordinals.max()))
    worked = sorted({day for crew in model.calendar.crews for day in crew.weekdays})
    return f"{' to '.join(map(str, ends))}; working {', '.join(WEEKDAYS[day] for day in worked)}"


def hours_of(crew: Crew) -> str:
    """Word a crew's name and hours, as in `early 06:00 to 14:00`."""
    ends_s = crew.start_s + crew.shift_s
    return f"{crew.name} {time_of_day(crew.start_s)} to {time_of_day(ends_s)}".strip()


def _busiest(values: Ints, label: Callable[[int], str]) -> str:
    counts = np.bincount(values)
    top = [k for k in np.argsort(-counts, kind="stable")[:3].tolist() if counts[k]]
    return ", ".join(f"{label(k)} ({percent(counts[k] / len(values))})" for k in top)


@dataclass(frozen=True, kw_only=True)
class Closing:
    """What `init` made of an export. `picks`, `pallet_moves` and `left_out` add up to `rows`."""

    file: str
    rows: int
    picks: int
    pallet_moves: int
    left_out: dict[str, int]
    kinds: list[KindOfRow]
    unused_columns: dict[str, list[str]]
    example: str

    @property
    def views(self) -> list[View]:
        """The kinds of row, and the account, as tables for the user."""
        kinds = [[f"{k.name:.60}", k.made, k.example, f"{k.rows:,}"] for k in self.kinds]
        rows = [["Rows read", f"{self.rows:,}"], ["Used as picks", f"{self.picks:,}"]]
        rows += [["Used as pallet moves", f"{self.pallet_moves:,}"]] if self.pallet_moves else []
        left = [f"{n:,}: {why}" for why, n in self.left_out.items()]
        rows += [["Left out", text] for text in left or ["none"]]
        for file, headers in self.unused_columns.items():
            of = f" of {file}" if len(self.unused_columns) > 1 else ""
            rows.append([f"Columns{of} not used", listing(headers) or "none"])
        rows += [["One place", self.example]] if self.example else []
        header = ["Kind", "Made into", "Such as", "Count"]
        return [
            View("Kinds of row", [header, *kinds], text_columns=3),
            View(f"What became of {self.file}", [["", ""], *rows], text_columns=2),
        ]


def closing_account(scenario: Built) -> Closing:
    """Return what became of the export's rows, which the orders and the flows share."""
    files = [own for own in scenario.accounts if own.name == scenario.accounts[0].name]
    export, picks = files[0].export, len(scenario.file.used) if scenario.file else 0
    codes = [own.table[h] for own in export.files.values() if (h := own.headers["location"])]
    texts = (text for column in (*export.movements.ends, *codes) for text in column.texts)
    shown = examples(texts, export.decisions.keys.templates or ())
    bad, others = left_by_all(files)
    return Closing(
        file=files[0].name,
        rows=len(export.table.rows),
        picks=picks,
        pallet_moves=len(np.unique(np.concatenate([own.used for own in files]))) - picks,
        left_out={f"bad row: {cause}": rows for cause, rows in bad.items()} | others,
        kinds=export.kinds,
        unused_columns={own.table.name: own.unused for own in export.files.values()},
        example="; ".join(shown),
    )
