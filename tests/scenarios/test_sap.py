"""SAP's list of transfer orders gives the work that it was invented from."""

import pytest

from sim.trucks import KINDS
from tests.scenarios.sap import invent
from tests.scenarios.test_init_evidence import answered


def as_read(month):
    """The picks, deliveries, put-aways from the dock, moves and pickers; and the questions."""
    _, scenario, asked = answered(month.table.to_csv(index=False))
    file, [flow] = scenario._built.file, scenario._built.flow_files.values()
    dock = 1 + list(scenario._built.settings.warehouse.stations).index("GR-DOCK")
    stored = (flow.book.kind == KINDS.index("put-away")) & (flow.book.station[:, 0] == dock)
    found = file.book.lines, len(file.book), stored.sum(), len(flow.book), len(file.picked.people)
    return found, asked


@pytest.mark.parametrize(
    ("seed", "size"),
    [*((seed, 0.04) for seed in range(4)), pytest.param(4, 1, marks=pytest.mark.slow)],
)
def test_a_month_of_transfer_orders(seed, size):
    month = invent(seed, size)
    found, asked = as_read(month)
    assert found == (month.picks, month.deliveries, month.put_aways, month.moves, month.pickers)
    assert len(asked) <= 3


def test_storage_types_share_aisles_unless_their_codes_have_another_letter():
    written, scenario, _ = answered(invent(1, 0.04).table.to_csv(index=False))
    racks, blocks = [f"{k:02}" for k in range(1, 25)], [f"G{k}" for k in range(1, 10)]
    assert written["warehouse"]["aisle_names"] == racks + blocks
    assert set(scenario._built.file.book.labels["sku"]) <= set(
        map(str, range(4_000_000, 4_000_900))
    )
