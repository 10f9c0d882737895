"""How the searches vary a scenario, and the ways of dispatching that are worth a try."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from sim.model import Model, Work
from sim.rules import EARLIEST_DUE, FIRST_COME, NEAREST

RULE, AVOID = "dispatch.rule", "dispatch.avoid_busy_aisles"


class Adjustable(Protocol):
    """A scenario that can be built again with other values for some of its keys.

    It stays in the main process. Only models go to the workers, which may lack the user's files.
    """

    @property
    def model(self) -> Model: ...

    def variant(self, changes: Mapping[str, Any], /) -> "Adjustable":
        """Return the scenario with these keys set, or raise `InputError` if it cannot take them."""


def worth_trying(model: Model) -> list[dict[str, Any]]:
    """Return the changes to try, as scenario keys: each by itself, and then both together.

    A user's own rule is left alone.
    """
    dispatch, may_block = model.dispatch, model.fleet.aisle_blocking and model.trucks > 0
    found: list[dict[str, Any]] = []
    if may_block and not dispatch.avoid_busy_aisles:
        found.append({AVOID: True})
    # Among orders that all start at one drop, `nearest` can only save waiting.
    drops = set(map(model.drop_of, model.picked_zones))
    has_choice = (
        model.has_pallets or len(drops) > 1 or (may_block and model.batching.policy == "none")
    )
    if has_choice and not (dispatch.rule.has_window or model.batches_to_be_on_time):
        found.append({RULE: NEAREST.name})
    return [*found, found[0] | found[1]] if len(found) > 1 else found


def by_due_times(model: Model) -> list[dict[str, Any]]:
    """Return the keys for `earliest-due`, if jobs go in turn although some are more urgent."""
    work = Work(model.orders(), model.pallets())
    allowed_s = np.unique((work.due_s - work.arrival_s).round())
    in_turn = model.dispatch.rule == FIRST_COME
    return [{RULE: EARLIEST_DUE.name}] if in_turn and len(allowed_s) > 1 else []
