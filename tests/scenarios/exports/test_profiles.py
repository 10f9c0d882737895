"""Each system's standard export is read by its profile, and so is a user's own system."""

from pathlib import Path

import pytest

import scenarios
from scenarios import InputError
from scenarios.exports.systems import bundled, system_of
from sim.trucks import KINDS
from tests.scenarios.files import write
from tests.scenarios.made_up import (
    at,
    bins,
    log,
)
from tests.scenarios.sap import invent
from tests.scenarios.understanding import (
    answered,
    places,
    understood,
    work,
)

CODES = bins(90)


PICKED, STORED, COUNTED = CODES[:60], CODES[60:80], CODES[80:]
"""Twenty orders of three lines, twenty put-aways, and ten bookings."""


def sap_wm():
    header = "TANUM,TAPOS,MATNR,VLTYP,VLPLA,NLTYP,NLPLA,VSOLM,BDATU,BZEIT,QDATU,QZEIT,QNAME"
    when = "02.03.2026,07:00:00,02.03.2026,08:{:02}:00,U1".format
    return log(
        header,
        (
            f"{100 + k // 3},{1 + k % 3},M{k},001,{code},916,{80_001_000 + k // 3},2,{when(k)}"
            for k, code in enumerate(PICKED)
        ),
        (f"{200 + k},1,M{k},902,WE-ZONE,001,{c},48,{when(k)}" for k, c in enumerate(STORED)),
        (f"{300 + k},1,M{k},001,{c},999,{7 + k:010},1,{when(k)}" for k, c in enumerate(COUNTED)),
    )


def sap_ewm():
    header = (
        "Warehouse Task,Warehouse Order,Warehouse Task Status,Whse Process Category Desc.,Product,"
        "Src Trgt Qty BUoM,Source Storage Bin,Destination Bin,Created On,Created At"
    )
    when = "02.03.2026,07:00:00"
    return log(
        header,
        (f"{k},{k // 3},C,Stock Removal,M{k},2,{c},GI-ZONE,{when}" for k, c in enumerate(PICKED)),
        (f"{99 + k},{99 + k},C,Putaway,M{k},48,GR-ZONE,{c},{when}" for k, c in enumerate(STORED)),
        (f"{200 + k},7,A,Stock Removal,M{k},2,{c},GI-ZONE,{when}" for k, c in enumerate(COUNTED)),
    )


def dynamics():
    def task(name, kind, takes, put):
        steps = [*(("Pick", code) for code in takes), ("Print", put), ("Put", put)]
        return [f"{name},{kind},{step},Closed,{code},2,{at(0)}" for step, code in steps]

    return log(
        "Work ID,Work order type,Work type,Work status,Location,Work quantity,"
        "Created date and time",
        *(task(f"W{k}", "Sales orders", PICKED[k::20], "BAYDOOR") for k in range(20)),
        *(task(f"P{k}", "Purchase orders", ["RECV"], code) for k, code in enumerate(STORED)),
    )


def business_central():
    def entries(name, source, item, start, end, units):
        ends = ((start, -units), (end, units))
        return [f"Movement,{name},{source},{item},{c},{n},{n},02.03.2026,U1" for c, n in ends if c]

    return log(
        "Entry Type,Whse. Document No.,Whse. Document Type,Item No.,Bin Code,Quantity,Qty. (Base),"
        "Registering Date,User ID",
        *(entries(f"S{k // 3}", "Shipment", k, c, "SHIP", 2) for k, c in enumerate(PICKED)),
        *(entries(f"R{k}", "Receipt", k, "RECEIVE", c, 48) for k, c in enumerate(STORED)),
        *(entries(f"C{k}", "Whse. Phys. Inventory", k, c, "", 1) for k, c in enumerate(COUNTED)),
    )


def odoo():
    def move(name, product, start, end):
        return f"{at(0)},WH/{name},[P{product}] Chair,{start},{end},2,Units,Done,Ann"

    stock, loss = "WH/Stock/{}".format, "Virtual Locations/Inventory adjustment"
    return log(
        "Date,Reference,Product,From,To,Quantity,Unit,Status,Done By",
        (move(f"OUT/{k // 3:05}", k, stock(c), "Partners/Customers") for k, c in enumerate(PICKED)),
        (move(f"STOR/{k:05}", k, "WH/Input", stock(c)) for k, c in enumerate(STORED)),
        (move("Quantity updated", k, stock(c), loss) for k, c in enumerate(COUNTED)),
    )


def erpnext():
    def entry(voucher, name, item, code, units):
        return f"{at(0)},ITEM-{item},Nos,{units},{code} - AC,4.5,{voucher},{name}"

    moved = (
        entry("Stock Entry", f"STE-{k}", k, code, units)
        for k, target in enumerate(STORED)
        for code, units in (("Receiving", -48), (target, 48))
    )
    return log(
        "Posting Datetime,Item Code,Stock UOM,Qty Change,Warehouse,Valuation Rate,Voucher Type,"
        "Voucher No",
        (entry("Delivery Note", f"DN-{k // 3}", k, c, -2) for k, c in enumerate(PICKED)),
        moved,
        (entry("Stock Reconciliation", "REC-1", k, c, -1) for k, c in enumerate(COUNTED)),
    )


EXPORTS = {
    "Business Central": business_central,
    "Dynamics 365": dynamics,
    "ERPNext": erpnext,
    "Odoo": odoo,
    "SAP EWM": sap_ewm,
    "SAP WM": sap_wm,
}


@pytest.mark.parametrize("name", [system.name for system in bundled()])
def test_a_standard_export_is_read_with_no_question(name):
    content = EXPORTS[name]()
    assert system_of(content.partition("\n")[0].split(","), None).name == name
    scenario = understood(content)[1]
    assert (work(scenario), len(scenario._built.file.book)) == ({"lines": 60, "put-away": 20}, 20)


@pytest.mark.parametrize(
    "header",
    [
        "TANUM,MATNR,VLPLA,VSOLM,BDATU,BWLVS,QNAME",
        "picking_id,Product,location_id,qty_done,Date,lot_id,write_uid",
    ],
)
def test_an_export_of_picks_needs_no_destination(header):
    rows = (f"{100 + k // 3},M{k},{code},2,02.03.2026,601,U1" for k, code in enumerate(PICKED))
    assert system_of(header.split(","), None).name
    scenario = understood(log(header, rows))[1]
    assert (work(scenario), len(scenario._built.file.book)) == ({"lines": 60}, 20)


OWN = """
name = "Ours"
[columns]
order = "F1"
from = "F2"
to = "F3"
type = "F4"
[rows.F4]
7 = "picking"
9 = "nothing"
"""


def coded():
    return log(
        "F1,F2,F3,F4",
        (f"{k // 3},{code},OUT,7" for k, code in enumerate(PICKED)),
        (f"{50 + k},IN,{code},8" for k, code in enumerate(STORED)),
        (f"{90 + k},{code},OUT,9" for k, code in enumerate(COUNTED)),
    )


def test_a_users_own_profile_serves_init_and_every_later_run():
    understood(coded(), orders__system=write("ours.toml", OWN))
    Path("moved").mkdir()
    for name in ("site.toml", "ours.toml", "export.csv"):
        Path(name).rename(Path("moved", name))
    assert work(scenarios.load("moved/site.toml")) == {"lines": 60, "put-away": 20}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("from =", "source =", "ours.toml: columns.source: is none of the fields"),
        ('"nothing"', '"counts"', "ours.toml: rows.F4.9"),
    ],
)
def test_a_mistake_in_a_profile_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        understood(coded(), orders__system=write("ours.toml", OWN.replace(old, new)))


@pytest.mark.parametrize(
    "content",
    [
        "LGNUM|TANUM|TAPOS|MATNR|VLPLA|NLPLA|VSOLM|BRGEW|GEWEI\n"
        "001|77|1|M1|04-12-02|SHIP|2|500|G\n001|77|2|M2|09-21-01|SHIP|1|1,5|KG\n",
        "Reference,Product,Operations/From,Operations/To,Done,Weight\n"
        "WH/OUT/1,M1,WH/Stock/04-12-02,WH/Output,2,0.5\n,M2,WH/Stock/09-21-01,WH/Output,1,1.5\n",
        "ID,Item Code (Item Locations),Warehouse (Item Locations),Qty (Item Locations),Weight\n"
        "PICK-1,M1,04-12-02 - AC,2,0.5\n,M2,09-21-01 - AC,1,1.5\n",
        "Action Type,Source No.,Item No.,Location Code,Bin Code,Qty. (Base),Weight\n"
        "Take,S1,M1,WHITE,04-12-02,2,0.5\nPlace,S1,M1,WHITE,SHIP,2,0.5\n"
        "Take,S1,M2,WHITE,09-21-01,1,1.5\nPlace,S1,M2,WHITE,SHIP,1,1.5\n",
    ],
    ids=["SAP", "Odoo", "ERPNext", "Dynamics"],
)
def test_systems(content):
    scenario = understood(content)[1]
    book = scenario._built.model.orders()
    assert places(scenario) == [("4", 6, 1), ("9", 11, 0)]
    assert (len(book), book.quantity.tolist(), book.weight_g.tolist()) == (1, [2, 1], [500, 1500])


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
