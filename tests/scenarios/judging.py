"""Running `init` on an invented export, and holding what it writes against the truth."""

from itertools import groupby
from pathlib import Path

import scenarios
from scenarios.cli.options import ScenarioFlags
from scenarios.init.starter import start
from tests.scenarios.invented import invent
from tests.scenarios.understanding import commands

SIDES = "aisles, bays and days are right, but two levels were taken for an aisle's sides"


def outcome(seed):
    """`right`, `asked` (with the truth on offer), `refused`, `sides` or `wrong`; and why."""
    export = invent(seed)
    Path(export.name).write_bytes(export.content)
    try:
        fault = _fault(export, [])
    except scenarios.InputError as error:
        return "asked" if _is_offered(export, str(error), 2) else "refused", str(error)
    return {None: "right", SIDES: "sides"}.get(fault, "wrong"), fault


def _is_offered(export, message, depth):
    """An answer may lead to a further question, as another site's codes do."""
    offered = [[word for word in words if "=" in word] for words in commands(message)]
    # With several questions open, the user takes an answer to each.
    offered += [
        a + [word for word in b if word not in offered[0]] for a in offered for b in offered
    ]
    for settings in dict.fromkeys(map(tuple, offered)):
        try:
            if _fault(export, list(settings)) in (None, SIDES):
                return True
        except scenarios.InputError as error:
            if depth > 1 and _is_offered(export, str(error), depth - 1):
                return True
    return False


def _fault(export, settings):
    Path("site.toml").unlink(missing_ok=True)
    start("site", Path(), {"orders.file": export.name} | ScenarioFlags(set_=settings).changes())
    scenario = scenarios.load("site.toml")
    book = scenario._built.model.demand.orders.book
    lines = export.lines
    if book.line_counts.tolist() != [len(list(own)) for _, own in groupby(x.order for x in lines)]:
        return "orders and lines"
    aisles = set(zip((line.aisle for line in lines), book.aisle.tolist(), strict=True))
    if not _rise_together(aisles):
        return f"aisles {sorted(aisles)}"
    settings = scenario._built.settings.warehouse
    highest = max(line.bay for line in lines)
    if (
        not settings.slots_per_aisle
        or settings.first_slot - 1 + settings.slots_per_aisle != highest
    ):
        return f"{settings.slots_per_aisle} bays for {highest}"
    # Where codes give the side, each number is a whole bay, as here both sides have every number.
    per_bay = 1 if settings.slot_numbering == "sequential" else 2
    if per_bay == 1 and not export.has_sides and max(line.level for line in lines) != 1:
        return "facing slots"
    pairs = -(-settings.slots_per_aisle // per_bay)
    for line, position_m in zip(lines, book.position_m, strict=True):
        pair = (line.bay - settings.first_slot) // per_bay
        if abs(position_m - (pair + 0.5) * settings.aisle_length_m / pairs) > 1e-6:
            return f"bay {line.bay} at {position_m} m"
    days = [lines[k].day - lines[0].day for k in book.first[:-1]]
    at_s = book.arrival_s + scenario._built.model.calendar.start_s
    if (at_s // 86_400).tolist() != days:
        return "days"
    levels = [line.level for line in lines]
    if book.level.tolist() == levels:
        return None
    return SIDES if max(levels) == 1 and not book.level.any() else "levels"


def _rise_together(pairs):
    truth, found = zip(*sorted(pairs), strict=True)
    return len(set(truth)) == len(truth) and list(found) == sorted(set(found))
