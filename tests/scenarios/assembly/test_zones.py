"""From `[zones]` and `[packing]` to the model: aisles, generated places, and what is refused."""

import numpy as np
import pytest

import scenarios
from routing import InputError
from sim.trucks import Kind

NAMES = ["AMB 1", "AMB 2", "AMBER 1", "Cage 1", "9", "2"]


def crew(name, **keys):
    return {"name": name, "start": "06:00", "hours": 8, **keys}


def built(**keys):
    document = {
        "warehouse": {"aisles": 6, "aisle_length_m": 40, "aisle_pitch_m": 3, "aisle_names": NAMES}
        | {"level_height_m": 1, "cross_aisles_m": [20], "stations": {"belt": 9, "mid": [3, 20]}},
        "zones": {"amb": {}, "amber": {}, "cage": {}},
        "trucks": {"walker": {"on_foot": True}, "packer": {"on_foot": True, "does": ["packing"]}},
        "demand": {"orders_per_hour": 2500, "lines_per_order": 2},
        "routing": {"strategy": "sorted"},
    }
    overrides = {key.replace("__", "."): value for key, value in keys.items()}
    return scenarios.load(document, overrides=overrides)._built


def flows(*ends):
    return [{"from": start, "to": end, "per_hour": 1000} for start, end in ends]


def test_a_zone_has_the_aisles_that_it_lists_or_that_are_named_after_it():
    zones = built(zones__bulk={"aisles": [9]}).model.zones
    assert {zone.name: zone.aisles for zone in zones} == {
        "amb": (1, 2),
        "amber": (3,),
        "cage": (4,),
        "bulk": (5,),
        "other": (6,),
    }
    assert built(zones={"x": {"aisles": ["2", 1, "cage 1"]}}).model.zones[0].aisles == (1, 4, 6)


@pytest.mark.parametrize(
    ("keys", "shares"),
    [
        ({"zones__cage__length_m": 10}, np.array([80, 40, 10, 80]) / 210),
        ({"zones__cage__share": 0.5, "zones__amber__share": 0}, [0.25, 0, 0.5, 0.25]),
        (
            {"zones__cage__share": 0.5, "demand__spread": "skewed"},
            [0.5 * 5 / 75, 0.5 * 9 / 75, 0.5, 0.5 * 61 / 75],
        ),
    ],
)
def test_generated_lines_go_to_the_zones_by_share_or_by_length(keys, shares):
    model = built(**keys).model
    zone = model.zone_of(model.orders().aisle)
    assert np.bincount(zone) / len(zone) == pytest.approx(shares, abs=0.008)


def test_generated_places_keep_to_a_zones_length_and_levels():
    keys = {"zones__cage": {"length_m": 25, "levels": 2}, "demand__levels": 4, "pallets__levels": 5}
    orders, pallets = built(**keys, pallets__flows=flows(("belt", "rack"))).model.work()
    for book, levels in ((orders, 4), (pallets, 5)):
        caged = book.aisle == 4
        assert (book.level[caged].max(), book.level[~caged].max()) == (1, levels - 1)
        assert book.position_m[caged].max() <= 25
        assert book.position_m[caged].mean() == pytest.approx(12.5, abs=0.7)


def test_no_pallet_goes_to_a_zone_without_pallets():
    keys = {"zones__amber__pallets": False, "zones__cage": {"pallets": False, "share": 0.9}}
    pallets = built(
        **keys, pallets__flows=flows(("belt", "rack"), ("rack", "rack"))
    ).model.pallets()
    aisles = pallets.aisle[pallets.aisle > 0]
    assert np.bincount(aisles)[1:] / len(aisles) == pytest.approx(
        [0.25, 0.25, 0, 0, 0.25, 0.25], abs=0.01
    )


def test_where_crews_keep_to_zones_a_replenishment_stays_in_its_zone():
    crews = [crew("a", zones=["amb"]), crew("b", zones=["amber", "cage", "other"])]
    model = built(shift__crews=crews, pallets__flows=flows(("rack", "rack"))).model
    aisles = model.pallets().aisle
    assert (np.diff(model.zone_of(aisles)) == 0).all()
    assert np.bincount(aisles[:, 1])[1:] / len(aisles) == pytest.approx([1 / 6] * 6, abs=0.015)
    assert (aisles[aisles[:, 0] == 1, 1] == 2).mean() == pytest.approx(0.5, abs=0.05)


def test_people_on_foot_only_pick_and_only_those_told_to_pack_do():
    crews = [crew(name, truck=name) for name in ("fleet", "walker", "packer")]
    fleet, walker, packer = built(shift__crews=crews).model.fleet.trucks
    assert (walker.does, packer.does) == ((Kind.PICKING,), (Kind.PACKING,))
    assert set(Kind) - set(fleet.does) == {Kind.PACKING}


def test_a_result_rests_on_no_pick_time_that_the_zones_replace():
    crews = [crew("a", zones=["amb", "amber", "other"]), crew("b", zones=["cage"], truck="walker")]
    keys = {"shift__crews": [*crews, crew("p", truck="packer")], "packing": {"order_s": 9}}
    keys |= {f"zones__{name}__pick_s": 9 for name in ("amb", "amber", "cage")}
    assert {"fleet.pick_s", "packing.line_s"} <= set(built(**keys).assumed)
    keys |= {"zones__other": {"aisles": [5, 6], "pick_s": 9}}
    assert "fleet.pick_s" not in built(**keys).assumed


AMB_ONLY = [crew("a", zones=["amb"])]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"zones__x": {"aisles": [4]}}, "zones.x.aisles: aisle Cage 1 is also in the zone cage"),
        ({"zones__x": {}}, "zones.x.aisles: is required, as no name .* begins with 'x'"),
        ({"zones__x": {"aisles": [7]}}, "zones.x.aisles: there is no aisle 7"),
        ({"zones__x": {"aisles": [2]}}, "2 is the name of one aisle and the number of another"),
        ({"zones__x": {"aisles": [1.5]}}, r"zones.x.aisles\[1\]: must be an aisle's number"),
        ({"zones__AMB": {}}, "zones.AMB: this name is listed twice"),
        ({"zones__cage__levls": 2}, "did you mean zones.cage.levels"),
        ({"zones__cage__length_m": 41}, "zones.cage.length_m: 41 m is more than"),
        ({"zones__cage__drop": "door"}, "zones.cage.drop: there is no station 'door'"),
        ({"zones__cage__drop": "rack"}, "zones.cage.drop: there is no station 'rack'"),
        ({"zones__cage__drop": "mid"}, "zones.cage.drop: .* must be on the front"),
        ({"zones__cage__share": 0.6, "zones__amb__share": 0.5}, "add up to 1.1, which is more"),
        (
            {"zones": {"a": {"aisles": [1, 3, 4, 5, 6, "AMB 2"], "share": 0.7}}},
            "zones.a.share: .* no zone is left",
        ),
        ({"shift__crews": [crew("a", zones=["x"])]}, r"crews\[1\].zones: there is no zone 'x'"),
        ({"shift__crews": AMB_ONLY, "zones": {}}, r"the scenario has no \[zones\]"),
        ({"shift__crews": AMB_ONLY}, "demand: no crew that does orders works in the zone amber"),
        ({"packing": {"order_s": 1}}, "packing: nobody packs"),
        (
            {"shift__crews": [*AMB_ONLY, crew("w", truck="walker")]}
            | {"pallets__flows": flows(("belt", "rack"))},
            r"flows\[1\]: no crew that does put-aways works in the zone amber",
        ),
        (
            {"zones": {"a": {"aisles": [1, 3, 4, 5, 6, "AMB 2"], "pallets": False}}}
            | {"pallets__flows": flows(("belt", "rack"))},
            "no zone holds pallets",
        ),
        ({"zones__cage__levels": 5, "fleet__top_level": 4}, "reaches level 5"),
    ],
)
def test_bad_zones_are_refused_by_their_key(keys, message):
    with pytest.raises(InputError, match=message):
        built(**keys)


def test_a_zone_with_no_work_needs_no_crew():
    assert built(shift__crews=AMB_ONLY, zones__amb__share=1).model.splits
