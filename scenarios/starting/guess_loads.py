"""Volumes and stack classes, which a scenario uses only once the planner has set their limits."""

from routing.loads import Limits
from scenarios.building.trucks import limits_in
from scenarios.checking.check import checked
from scenarios.checking.settings import Settings
from scenarios.orderfile.columns.needed import VOLUMES, looking_like
from scenarios.orderfile.lines import Lines
from scenarios.starting.guesses import Guesses


def limits_given(guesses: Guesses) -> Limits:
    """Return the load limits that `[fleet]` and `[stacking]` set so far, whatever the floor."""
    given = {key: guesses.document.get(key, {}) for key in ("fleet", "stacking")}
    any_floor = {"aisles": 1, "aisle_length_m": 1}
    return limits_in(checked(Settings, given | {"warehouse": any_floor}))


def name_or_offer_bulk(guesses: Guesses, lines: Lines, loads: Limits) -> None:
    """Name the columns that are read, and point to those that a limit would read."""
    unused = {}
    for sheet in filter(None, (lines.items, lines.sheet)):
        for field in (*VOLUMES, "stack_class"):
            if field in sheet.columns:
                guesses.add(f"{sheet.key}.{field}", sheet.columns[field].header)
            for header in looking_like(sheet.heading.header, field)[:1]:
                kind = "volume" if field in VOLUMES else field
                unused[kind] = f"Column {header} of {sheet.name} looks like"
    if "volume" in unused and loads.capacity_m3 is None:
        guesses.offers.append(
            f"{unused['volume']} volumes. Set fleet.capacity_m3 to plan with them."
        )
    if "stack_class" in unused and loads.stacking is None:
        guesses.offers.append(
            f"{unused['stack_class']} stack classes. List them in stacking.classes, "
            "from the bottom up, to plan with them."
        )
