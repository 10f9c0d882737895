"""The floor of a scenario, before anything is simulated."""

from matplotlib.figure import Figure

from analysis.charts.floor_plan import plan_view
from analysis.charts.outline import places
from sim.model import Model
from sim.work.arrivals import Replayed
from sim.work.orders import NO_ORDERS
from sim.work.pallets import DRAWN, PalletBook


def floor_of(model: Model) -> Figure:
    """Draw the floor, and mark the places that the files name. Random places are not marked."""
    layout, sources = model.layout, model.demand.sources
    book = sources.orders.book if isinstance(sources.orders, Replayed) else NO_ORDERS
    flows = (flow.source for flow in sources.flows)
    pallets = PalletBook.joined([source.book for source in flows if isinstance(source, Replayed)])
    named = pallets.aisle != DRAWN
    picked = places(layout, book.aisle, book.position_m)
    moved = places(layout, pallets.aisle[named], pallets.position_m[named])
    return plan_view(layout, picked, model.aisle_name, model.stations, moved)
