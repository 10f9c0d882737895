"""Where each SKU is picked, by an item master that may list several bins for it."""

import numpy as np

from analysis.wording import counted
from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.meaning.aisles import in_floor_order
from scenarios.orderfile.meaning.lookups import Lookup
from scenarios.orderfile.meaning.places import AISLE, LEVEL, POSITION
from sim.work.orders import Floats


def homes_of(items: Sheet, place: Floats) -> Lookup:
    """Return a lookup from each SKU to the place where it is picked.

    `place` holds the place of each row of the item master. Of bins with the same priority, the
    lowest one counts.
    """
    if (priority := items.columns.get("priority")) is None:
        return Lookup(items, "sku", place)

    def turn(text: str) -> object:
        """A word such as Primary or Yes comes first, then the lowest number, and a blank last."""
        return not vocabulary.is_one_of(text, "primary"), not text, in_floor_order(text)

    is_flag = set(priority.texts) <= {"0", "1"}
    turns = sorted(set(map(turn, priority.texts)), reverse=is_flag)  # type: ignore[type-var]
    ranks = {own: rank for rank, own in enumerate(turns)}
    rank = np.array([ranks[turn(text)] for text in priority.texts])[priority.codes]
    unusable = items.bad | np.isnan(place[:, AISLE])
    preferred = np.lexsort((place[:, POSITION], place[:, AISLE], place[:, LEVEL], rank, unusable))
    if several := sum(rows > 1 for rows in items.columns["sku"].counts().values()):
        items.notes.append(
            f"{items.name} lists several places for {counted(several, 'SKU')}. Each is picked from "
            f"the one that comes first by {priority.header}."
        )
    return Lookup(items, "sku", place, preferred)
