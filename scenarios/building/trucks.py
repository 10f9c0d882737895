"""From `[fleet]` and `[costs]` to the type of truck that the crews drive."""

from routing.errors import InputError
from scenarios.checking.settings import Settings
from sim.trucks import Costs, TruckType


def trucks_of(given: Settings) -> tuple[TruckType, ...]:
    rate, late = given.costs.forklift_per_h, given.costs.overtime_per_h
    if rate is None and late is not None:
        raise InputError("costs.forklift_per_h: is required with costs.overtime_per_h")
    others = {"forklifts", "aisle_blocking", "unloading_bays", "lift_speed_m_s"}
    truck = TruckType(
        **given.fleet.model_dump(exclude=others),
        lift_level_s=2 * (given.warehouse.level_height_m or 0) / given.fleet.lift_speed_m_s,
        costs=None
        if rate is None
        else Costs(forklift_per_h=rate, overtime_per_h=rate if late is None else late),
    )
    return (truck,)
