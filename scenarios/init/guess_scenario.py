"""From an export to a scenario that runs: its reading, its floor, its flows, shifts and fleet."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import ceil
from typing import Any

import numpy as np

from analysis.days.flat_out import sample
from analysis.wording import counted, listed, percent
from scenarios.assembly.built import Built
from scenarios.assembly.readings import Readings, asking
from scenarios.assembly.trucks import limits_in
from scenarios.exports.export import Export, mapped
from scenarios.exports.movements.ends import End, numbers_of
from scenarios.exports.movements.kinds import MOVES, NOTHING, PICKING
from scenarios.exports.places.aisles import in_floor_order
from scenarios.exports.places.reading import has_places
from scenarios.exports.questions import Decisions, QuestionError
from scenarios.exports.sheet import ITEMS, LOCATIONS, Sheet
from scenarios.exports.vocabulary import LIKELY
from scenarios.exports.work.account import Account, BadRowsError, share_to_skip
from scenarios.exports.work.flows import FlowFile, Moves, read_moves
from scenarios.exports.work.orders import Lines, OrderFile, read_lines, same_lines
from scenarios.init.guess_crews import guess_crews
from scenarios.init.guess_floor import guess_floor
from scenarios.init.guess_shift import guess_shift
from scenarios.init.guess_zones import guess_zones
from scenarios.init.guesses import ASSUMED, Guesses
from scenarios.init.survey.coordinates import survey_points
from scenarios.init.trial import guess_forklifts
from scenarios.keys.check import checked
from scenarios.keys.layout import layout_of
from scenarios.keys.order_settings import ReadingKeys
from scenarios.keys.settings import Settings
from scenarios.keys.writing import setting
from scenarios.tables.table import plain
from sim.demand.orders import units_of

FEW_BAD = 0.05
"""So many of the rows may be left out unasked."""
HEAVIEST_KG = 5000
"""A unit above this is taken for a slip, not for a reason to buy a larger forklift."""
MANY_REPEATS = 0.1


def guessed(name: str, said: dict[str, Any], readings: Readings) -> tuple[Guesses, Built]:
    """Guess what the user's keys leave open and build the scenario, or raise QuestionError."""
    # Keys of single flows can be set only once the flows have been guessed.
    of_flows = {key: value for key, value in said.items() if re.match(r"pallets\.flows[.\[]", key)}
    guesses = Guesses({key: value for key, value in said.items() if key not in of_flows})
    guesses.add("orders.file", None)  # So that it is written first.
    skips = guesses.fixed.pop("orders.skip_bad_rows", None)
    guesses.add("orders.skip_bad_rows", FEW_BAD if skips is None else skips)
    export, lines, moves = _read(guesses, readings)
    sheets = _sheets_with_places(export, lines, moves)
    guess_floor(guesses, sheets, export)
    guess_zones(guesses, sheets)
    _guess_trucks(guesses, lines)
    if moves and "pallets.flows" not in said:
        _guess_stations(guesses, export)
        _guess_flow(guesses, export, picks=lines is not None)
    guesses.fixed |= of_flows
    try:
        given = checked(Settings, guesses.document)
        file = readings.orders(given) if lines else None
        numbers = (k for k, own in enumerate(given.pallets.flows, 1) if own.file)
        flows = [readings.flow(number, given, file) for number in numbers]
    except BadRowsError as error:
        if error.question is None or skips is False:
            raise
        raise QuestionError(guesses.file, [error.question]) from None
    files: list[OrderFile | FlowFile] = [*filter(None, [file]), *flows]
    _settle_skipping(guesses, files, skips)
    arrival_s = np.concatenate([own.book.arrival_s for own in files])
    guess_shift(guesses, files[0].times, arrival_s, [own.picked for own in files if own.picked])
    if file is not None:
        _offer_more(guesses, file)
    if any(own.has_levels and own.book.to_draw.any() for own in flows):
        top = max(int(own.book.level.max()) for own in files)
        guesses.add("pallets.levels", top + 1, "for places that the file leaves blank")
    if not guess_crews(guesses, files) and "fleet.forklifts" not in said:
        model = Built(name, guesses.document, readings=readings).model
        guess_forklifts(guesses, model, files[0].picked)
    return guesses, Built(name, guesses.document, readings=readings)


def _read(guesses: Guesses, readings: Readings) -> tuple[Export, Lines | None, Moves | None]:
    """Read the export as every command does, and write down what its cells decided."""
    any_floor = {"aisles": 1, "aisle_length_m": 1}
    own = {key: guesses.document.get(key, {}) for key in ("fleet", "stacking", "evidence")}
    given = checked(Settings, own | {"warehouse": any_floor})
    loads, stations = limits_in(given), guesses.document.get("warehouse", {}).get("stations", ())

    def mapping() -> Export:
        keys = guesses.orders  # A line without a weight is still a line.
        keys = keys.model_copy(update={"default_unit_weight_kg": keys.default_unit_weight_kg or 0})
        decisions = Decisions(keys, confirmed=given.evidence.confirmed)
        return mapped(decisions, readings.tables, loads, stations, picks=True)

    export = mapping()
    guesses.file = export.table.name
    if guesses.fixed.get("pallets.flows") == [] and export.is_move.any():
        instead = NOTHING if export.is_pick.any() else PICKING
        guesses.add("orders.rows", {k.name: instead for k in export.kinds if k.made in MOVES})
        export = mapping()
    if survey_points(export, guesses):
        export = mapping()
    with asking(export):
        lines = read_lines(export, loads) if export.is_pick.any() else None
        moves = read_moves(export) if export.is_move.any() else None
    for key, value in export.decisions.found.items():
        guesses.add(f"orders.{key}", value, export.decisions.reasons.get(key))
    if len(export.kinds) > 1 or moves:
        guesses.fixed.pop("orders.rows", None)
        guesses.add("orders.rows", {kind.name: kind.made for kind in export.kinds})
        for kind in export.kinds:
            reason = f"{counted(kind.rows, 'row')}, such as {kind.example}"
            guesses.reasons[f"orders.rows.{kind.name}"] = reason
    return export, lines, moves


def _sheets_with_places(export: Export, lines: Lines | None, moves: Moves | None) -> list[Sheet]:
    if locations := export.beside(LOCATIONS):
        return [locations]
    sheets = [lines and lines.sheet, export.beside(ITEMS)]
    if moves:
        for columns, rows in zip(moves.places, moves.given & moves.in_rack, strict=True):
            sheets.append(replace(moves.sheet, columns=columns).at(np.flatnonzero(rows)))
    return [sheet for sheet in sheets if sheet and len(sheet.rows) and has_places(sheet)]


def _guess_trucks(guesses: Guesses, lines: Lines | None) -> None:
    guesses.add("fleet.forklifts", 1)
    if lines and lines.weight_g is not None and lines.weight_g.any():
        unit_kg = lines.weight_g / units_of(lines.quantity) / 1000
        capacity_kg = 500 * ceil(unit_kg.max(initial=1000, where=unit_kg <= HEAVIEST_KG) / 500)
        reason = ASSUMED if capacity_kg == 1000 else "enough for the heaviest unit"
        guesses.add("fleet.capacity_kg", capacity_kg, reason)
        if ((unit_kg == 0) & ~lines.sheet.bad & (lines.quantity > 0)).any():
            usual_kg = round(float(np.median(unit_kg[unit_kg > 0])), 3)
            guesses.add("orders.default_unit_weight_kg", usual_kg, "for the lines that have none")
    elif lines and lines.sheet.columns.keys() & {"weight", "unit_weight"}:
        guesses.add("orders.default_unit_weight_kg", 0, "no line has a weight")
    guesses.add("fleet.speed_m_s", 1.5, "a working average, not a top speed")
    if lines:
        guesses.add("fleet.pick_s", 15, ASSUMED)
        guesses.add("fleet.unload_s", 30, ASSUMED)
    if "warehouse.level_height_m" in guesses.values:
        guesses.add("fleet.lift_speed_m_s", 0.3, ASSUMED)


def _guess_stations(guesses: Guesses, export: Export) -> None:
    """The stations that pallets use are set out evenly along the front."""
    warehouse = checked(Settings, guesses.document).warehouse
    known, key = numbers_of(warehouse.stations), "warehouse.stations"
    used = sorted(export.movements.at(export.is_move).names(End.STATION), key=in_floor_order)
    names = {plain(name): name for name in used if plain(name) not in known}.values()
    layout = layout_of(warehouse)
    x_m = np.linspace(layout.x_m(1), layout.x_m(layout.aisles), len(names) + 2)[1:-1].round(1)
    if names and key not in guesses.fixed:
        guesses.add(key, guesses.values.get(key, {}) | dict(zip(names, x_m.tolist(), strict=True)))
        guesses.reasons |= {f"{key}.{own}": f"metres along the front; {ASSUMED}" for own in names}


def _guess_flow(guesses: Guesses, export: Export, *, picks: bool) -> None:
    """One flow reads all the pallet moves. With no picks, it gets the keys for reading the file."""
    guesses.add("pallets.handling_s", 20, "to take a pallet up, and again to set it down")
    if legs := export.movements.handed_over:
        reason = f"{counted(legs, 'pallet')} change trucks at an aisle's end"
        guesses.add("pallets.handover", True, reason)
    orders = guesses.document["orders"]
    own = ("file", "where") if picks else ReadingKeys.model_fields
    guesses.add("pallets.flows", [{key: value for key, value in orders.items() if key in own}])
    if picks:
        return
    if idle := [f"orders.{key}" for key in orders if key not in own]:
        guesses.notes.append(f"The file has no picks, so there is no use for {listed(idle)}.")
    guesses.section = "pallets.flows.1"
    reasons = guesses.reasons.items()
    guesses.reasons = {re.sub("^orders", guesses.section, key): why for key, why in reasons}
    for keys in (guesses.values, guesses.fixed):
        for key in [key for key in keys if key.startswith("orders.")]:
            del keys[key]


def _settle_skipping(guesses: Guesses, files: Sequence[Account], said: Any) -> None:
    """A share is written, so that a later file with many more bad rows is refused."""
    key = f"{guesses.section}.skip_bad_rows"
    bad = [len(np.unique(own.sheet.rows[own.sheet.bad])) for own in files]
    share = max(share_to_skip(n, n + len(own.used)) for n, own in zip(bad, files, strict=True))
    if said is True or (said is None and share):
        reason = f"the share of bad rows that may be left out; now {sum(bad):,} are"
        guesses.add(key, max(share, FEW_BAD), reason)
    elif said is None:
        guesses.values.pop(key, None)
        for flow in guesses.values.get("pallets.flows", ()):
            flow.pop("skip_bad_rows", None)


def _offer_more(guesses: Guesses, file: OrderFile) -> None:
    """Point to the settings that the file may call for."""
    line = same_lines(sample(file.book, 5000))
    share = 1 - (line.max() + 1) / len(line)
    if share > MANY_REPEATS and "orders.merge_repeats" not in guesses.fixed:
        what = f"{percent(share)} of the rows repeat an SKU and place of their order"
        guesses.add("orders.merge_repeats", False, f"{what}; true makes them one line")
        guesses.notes.append(
            f"{what}, and each is a pick of its own. If the export has a row for each unit, "
            f"merge them: {setting('orders.merge_repeats', True)}"
        )
    uses = dict.fromkeys(("volume", "unit_volume"), "Set fleet.capacity_m3")
    uses["stack_class"] = "List the classes in stacking.classes, from the bottom up,"
    for own, field in product(file.export.files.values(), uses):
        for column in own.called(field, LIKELY)[:1]:
            note = f"{uses[field]} to plan with column {column.header} of {own.table.name}."
            guesses.notes.append(note)
