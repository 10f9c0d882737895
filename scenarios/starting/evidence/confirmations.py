"""Which columns make an export a pick log: when each line was confirmed, and by whom."""

from routing.errors import InputError
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.columns.sheet import ORDERS
from scenarios.starting.evidence.export import WEIGHTS, Candidate, Export, first_rows
from scenarios.starting.evidence.identity import find_order
from scenarios.starting.evidence.times import When, differs_by_line, whens
from scenarios.starting.guesses import Guesses


def find_log(export: Export) -> None:
    """Guess the columns that say when each line was picked, and by whom.

    The scenario of `init` runs without them, so of two candidates the first is taken and marked for
    checking.
    """
    times = _confirmations(export) if export.is_open("picked") else []
    for name, column in _fields(times[0], export).items() if times else ():
        others = listing([when.columns[-1].header for when in times[1:]])
        reason = f"or {others}" if others and name == "picked" else None
        export.guesses.add(f"{export.key}.{name}", column.header, reason)
    if (times or export.named["picked"]) and export.is_open("operator"):
        first, *rivals = [column.header for column in _operators(export)] or [""]
        if first:
            export.guesses.add(
                f"{export.key}.operator", first, (rivals and f"or {listing(rivals)}") or None
            )


def log_columns(orders: Orders) -> dict[str, str]:
    """The keys of `orders.columns` that a pick log needs and the scenario does not give."""
    if orders.columns.picked and orders.columns.operator is not None:
        return {}
    guesses = Guesses({"orders": orders.model_dump(exclude_none=True)})
    export = Export(ORDERS, first_rows(orders, ORDERS), guesses)
    find_order(export)
    found: dict[str, Candidate] = {}
    if not export.named["picked"]:
        times = _confirmations(export) if export.is_open("picked") else []
        _check_one(export, "picked", "when each line was picked", [t.columns[-1] for t in times])
        found |= _fields(times[0], export)
    if export.is_open("operator"):
        hint = "; the order's column will do if one person picks each order"
        _check_one(export, "operator", "who picked each line", people := _operators(export), hint)
        found["operator"] = people[0]
    return {f"{export.key}.{name}": column.header for name, column in found.items()}


def _confirmations(export: Export) -> list[When]:
    """Those with a time of day. One for each line beats one for a whole order."""
    order = export.taken.get("order")
    timed = [c for name, c in export.taken.items() if name in ("date", "time")]
    among = sorted([*export.free(), *timed], key=lambda column: column.number)
    found = [when for when in whens(among, order) if when.event == "picked" and when.time]
    return [w for w in found if order and differs_by_line(w.columns[-1], order)] or found


def _fields(when: When, export: Export) -> dict[str, Candidate]:
    date = {"picked_date": when.date} if when.date and export.is_open("picked_date") else {}
    return date | {"picked": when.columns[-1]}


def _operators(export: Export) -> list[Candidate]:
    """Those with the surest header. A name and a number for the same people are one."""
    found = [column for column in export.called("operator") if not column.timed]
    best = [c for c in found if WEIGHTS[c.match("operator")] == WEIGHTS[found[0].match("operator")]]
    return best[:1] + [c for c in best[1:] if not (c.determines(best[0]) and best[0].determines(c))]


def _check_one(
    export: Export, name: str, what: str, found: list[Candidate], hint: str = ""
) -> None:
    place, key = export.table.heading.place, f"{export.key}.{name}"
    if not found:
        header = listing(export.table.heading.header)
        raise InputError(f"{place}: no column says {what}, among {header}; name it in {key}{hint}")
    if len(found) > 1:
        both = " and ".join(repr(column.header) for column in found[:5])
        raise InputError(f"{place}: the columns {both} could each say {what}; name one in {key}")
