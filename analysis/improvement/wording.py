"""Changes in words, and moves as a list."""

from typing import Any

import numpy as np

from analysis.dispatching import AVOID, RULE
from analysis.improvement.floor_search import CROSS_AISLE_M
from analysis.improvement.judging import Outcome
from analysis.improvement.site import Change, Lever, Site
from analysis.measures import MEASURES, METRES, Measure
from analysis.sizing.target import Target
from analysis.wording import counted, listed, percent
from sim.model import Model
from sim.work.orders import OrderBook
from sim.work.relocations import Place

FIGURES = {
    "travel_per_line_m": MEASURES["travel_per_line_m"],
    "work_h": MEASURES["work_h"],
    "blocked_h": MEASURES["blocked_h"],
    "lead_time_mean_s": MEASURES["lead_time_mean_s"],
}
FOR_PALLETS = FIGURES | {
    "travel_per_line_m": Measure("Travel per move", METRES, 1),
    "lead_time_mean_s": MEASURES["pallet_lead_time_mean_s"],
}
LARGE_FLOOR = (
    "This floor has so many junctions that only a few other directions and cross aisles are tried."
)
NOTHING_FOUND: dict[Lever, str] = {
    "batching": "the scenario batches by best already, and no other wait to fill a batch helps",
    "slotting": "no exchange of places helps",
    "depot": "no other place is better",
    "directions": "no other pattern was found to be better",
    "cross_aisle": "none would shorten the tours",
    "dispatch": "neither the nearest job nor free aisles would save time",
    "together": "no second change adds to the best",
}


def action(site: Site, change: Change) -> str:
    """Return all that a change does as one phrase, with semicolons between its parts."""
    return "; ".join(actions(site, change))


def actions(site: Site, change: Change) -> list[str]:
    """Return a phrase for each part of a change, such as "move 12 SKUs". Each can follow "to"."""
    keys, model, found = change.keys, site.model, []
    if "routing.strategy" in keys:
        found.append(f"route by search instead of {model.strategy.name}")
    if "batching.policy" in keys:
        most = keys.get("batching.max_orders", model.batching.max_orders)
        found.append(
            "batch orders" + f", up to {most} a tour," * bool(most) + " by shortest travel"
        )
    if (wait_s := keys.get("batching.max_wait_s")) is not None:
        found.append(
            f"wait up to {wait_s / 60:g} min for a batch to fill"
            if wait_s
            else "let no batch wait to fill"
        )
    if (x_m := keys.get("warehouse.depot_x_m")) is not None:
        aisle = model.aisle_name(model.layout.grid.aisle_x_m.index(x_m) + 1)
        found.append(f"move the depot to the front of aisle {aisle}")
    if letters := keys.get("warehouse.directions"):
        pairs = zip(letters, model.layout.grid.letters, strict=True)
        turned = [model.aisle_name(k) for k, (new, old) in enumerate(pairs, 1) if new != old]
        which = f"aisle{'s' * (len(turned) > 1)} {listed(turned)}"
        found.append(f"reverse {which if len(turned) <= 6 else counted(len(turned), 'aisle')}")
    if (y_m := _new_cross_aisle_m(site, change)) is not None:
        found.append(f"add a cross aisle {y_m:g} m from the front")
    if "warehouse.back_cross_aisle" in keys:
        found.append("add a cross aisle at the back")
    if change.moves:
        found.append(f"move {counted(len(change.moves), 'SKU')}")
    if RULE in keys:
        found.append("give each free forklift the nearest job")
    if AVOID in keys:
        found.append("drive through free aisles instead of busy ones")
    return found


def notes(site: Site, outcomes: list[Outcome], book: OrderBook, target: Target | None) -> list[str]:
    """Return notes on what the savings assume, such as the storage that a cross aisle takes."""
    found = []
    for change in (outcome.change for outcome in outcomes if outcome.lever != "together"):
        if "batching.sort_s" in change.keys:
            found.append(
                f"Batches hold up to {change.keys['batching.max_orders']} orders, and sorting "
                f"takes {change.keys['batching.sort_s']:g} s an order; batching.max_orders and "
                "batching.sort_s change that."
            )
        if (y_m := _new_cross_aisle_m(site, change)) is not None:
            lost = np.abs(book.position_m - y_m) < CROSS_AISLE_M / 2
            skus = len(set(book.labels["sku"][lost])) if "sku" in book.labels else 0
            found.append(
                f"A cross aisle of {CROSS_AISLE_M:g} m costs "
                f"{percent(CROSS_AISLE_M / site.model.layout.aisle_length_m)} of the storage, "
                f"where {percent(lost.mean())} of the lines are picked"
                + f" ({counted(skus, 'SKU')})" * bool(skus)
                + ". Its saving assumes that they find places close by."
            )
        if change.moves and site.left:
            skus = len({sku for sku, *_ in site.left})
            found.append(
                "Not moved from a place that the file shows them to have left: "
                f"{counted(skus, 'SKU')}."
            )
        if change.moves and target is not None:
            found.append(
                "Fleets are sized on all days, so also on those that the moves were chosen on."
            )
    return found


def moves_table(model: Model, change: Change) -> list[dict[str, Any]]:
    """Return a row for each SKU to move, in the form that the key `orders.moves` reads."""
    places = [place for move in change.moves for place in (move.origin, move.target)]
    levels = any(place.level or "level" in place.labels for place in places)

    def columns(side: str, place: Place) -> dict[str, Any]:
        found = {"aisle": model.aisle_name(place.aisle), "position": round(place.position_m, 6)}
        if levels:
            found["level"] = place.labels.get("level") or (place.level or 0) + model.floor_level
        found |= {name: place.labels[name] for name in ("slot", "location") if name in place.labels}
        return {f"{side}_{name}": value for name, value in found.items()}

    return [
        {
            "sku": move.sku,
            **columns("from", move.origin),
            **columns("to", move.target),
            "step": step,
        }
        for move, step in zip(change.moves, change.steps, strict=True)
    ]


def moves_rows(model: Model, change: Change) -> list[list[str]]:
    """Return the SKUs to move as a table of text for people, with a header row."""

    def place(row: dict[str, Any], side: str) -> str:
        level = f", level {row[f'{side}_level']}" if f"{side}_level" in row else ""
        where = f"aisle {row[f'{side}_aisle']} at {row[f'{side}_position']:g} m{level}"
        return f"{code} ({where})" if (code := row.get(f"{side}_location")) else where

    rows = moves_table(model, change)
    return [
        ["Step", "SKU", "From", "To"],
        *([str(row["step"]), row["sku"], place(row, "from"), place(row, "to")] for row in rows),
    ]


def _new_cross_aisle_m(site: Site, change: Change) -> float | None:
    added = set(change.keys.get("warehouse.cross_aisles_m", ())) - set(
        site.floor.get("cross_aisles_m") or ()
    )
    return min(added, default=None)
