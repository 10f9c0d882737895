"""The zones that `init` finds in an export, and the crews of people who keep to them."""

import pytest

import scenarios
from scenarios.assembly.assumptions import doubtful
from scenarios.init.trial import tried
from tests.scenarios.understanding import understood
from tests.scenarios.zoned_world import (
    AMB,
    KEEPING,
    ONE_SHIFT,
    ROAMING,
    SML,
    Post,
    crews_in,
    crews_on,
    task_log,
)

THREE = {"fleet__forklifts": 3}  # To guess it would take most of the time.


def picks(racks, *, numbered_through=False, along="Slot"):
    """A row for every place. `racks` has each zone's aisles, slots and levels."""
    rows, before = [], 0
    for zone, (aisles, slots, levels) in racks.items():
        for k in range(aisles * slots * levels):
            aisle, slot, level = k % aisles, k // aisles % slots, k // aisles // slots
            rows.append(f"{len(rows)},{zone},{before + aisle + 1},{slot + 1},{level + 1}\n")
        before += aisles * numbered_through
    return f"Order,Zone,Aisle,{along},Level\n" + "".join(rows)


RACKS = {"Cage": (1, 10, 4), "Rack": (3, 20, 2)}


@pytest.mark.parametrize("through", [False, True])
def test_each_zone_gets_its_own_slots_length_and_levels(cli, through):
    written, scenario = understood(picks(RACKS, numbered_through=through), **THREE)
    aisles = [zone.pop("aisles", None) for zone in written["zones"].values()]
    assert aisles == ([[1], [2, 3, 4]] if through else [None, None])
    assert written["zones"] == {
        "Cage": {"slots_per_aisle": 10, "length_m": 13.5, "levels": 4},  # Five bays of 2.7 m.
        "Rack": {"slots_per_aisle": 20, "levels": 2},
    }
    assert written["evidence"]["guessed"]["zones.Cage.length_m"] == 13.5
    assert scenario._built.model.orders().position_m[9] == pytest.approx(4.5 * 2.7)
    assert cli("run", "site.toml").status == 0


def test_a_zone_with_few_rows_gets_the_sites_slots():
    written, _ = understood(picks({"Rack": (3, 20, 2)}) + "x,Cage,4,3,1\ny,Cage,4,7,2\n", **THREE)
    assert written["zones"]["Cage"] == {"aisles": [4], "slots_per_aisle": 20, "levels": 2}


def test_positions_give_a_zone_its_length():
    written, _ = understood(picks(RACKS, along="Position (m)"), **THREE)
    assert written["zones"] == {"Cage": {"length_m": 10, "levels": 4}, "Rack": {"levels": 2}}


@pytest.mark.parametrize("through", [False, True])
@pytest.mark.parametrize("name", ["Dry goods", "Hall 2.1", "7", "冷蔵", "Ext.", "a=b", "R"])
def test_any_name_survives_the_file_and_the_flag(cli, name, through):
    racks = {name: RACKS["Cage"], "Rack": RACKS["Rack"]}
    written, scenario = understood(picks(racks, numbered_through=through), **THREE)
    [own] = written["zones"].keys() - {"Rack"}
    assert own == {"Ext.": "Ext", "a=b": "a b"}.get(name, name)
    assert sorted(len(zone.aisles) for zone in scenario._built.model.zones) == [1, 3]
    refused = cli("route", "site.toml", "--set", f"zones.{own}.slots_per_aisle=8")
    assert f"slot 9 is not one of an aisle's in the zone {own} (1 to 8)" in refused.err


def test_the_users_own_keys_hold():
    keys = {"zones__cage": {"slots_per_aisle": 12, "pick_s": 9}, "warehouse__aisle_length_m": 18}
    written, _ = understood(picks(RACKS, numbered_through=True), **keys, **THREE)
    assert written["zones"]["cage"] == {
        "aisles": [1],
        "slots_per_aisle": 12,
        "pick_s": 9,
        "levels": 4,
    }
    assert list(written["zones"]) == ["cage", "Rack"]


def test_a_short_zones_length_is_tried_and_bounds_the_aisles():
    racks = {"Cage": (4, 34, 1), "Rack": (1, 40, 1)}
    understood(picks(racks), **THREE)
    built = scenarios.load("site.toml")._built
    assert doubtful(built.settings, built.model)["warehouse.aisle_length_m"] == (54, [45.9, 64.8])
    two_way = built.variant({"warehouse.directions": "two-way"})
    _, levers = tried(two_way, ["zones.Cage.length_m", "warehouse.aisle_length_m"])
    assert [(own.other, own.change > 0) for own in levers] == [(27, False), (54, True)]


@pytest.mark.parametrize("rota", KEEPING)
def test_people_who_keep_to_their_zones_make_crews(rota):
    written, _ = understood(task_log(KEEPING[rota], 0, days=3))
    assert crews_in(written["shift"]) == crews_on(KEEPING[rota])
    assert "forklifts" not in written["fleet"]


@pytest.mark.parametrize("rota", ROAMING)
def test_people_who_roam_make_none(rota):
    written, _ = understood(task_log(ROAMING[rota], 0, days=3))
    assert crews_in(written["shift"]) == []


def test_every_job_has_a_crew():
    """Nobody picks in the cage, and some pallets go from one zone to another."""
    rota = [Post(AMB, 6, 12, 2, moves=0.3), Post(SML, 6, 12, 1, days=2)]
    log = task_log(rota, 0, days=3)
    log += "1,Replenishment,AMB-01-02-3,SML-01-02-1,2026-03-02 08:00,2026-03-02 08:10,U00\n"
    log += "2,Pick,CAGE-01-02-1,SHIP,2026-03-02 09:00,,\n"
    written, scenario = understood(log)
    crews = {crew["name"]: crew for crew in written["shift"]["crews"]}
    assert (crews["AMB"]["zones"], crews["SML"]["zones"]) == (["AMB", "CAGE", "SML"], ["SML"])
    assert crews["SML"]["weekdays"] == ["mon", "tue", "thu", "fri"]
    kpis = scenarios.run(scenario).kpis
    assert (kpis["orders_open"], kpis["pallets_open"]) == (0, 0)


def test_a_fleet_that_the_user_sets_is_not_replaced():
    written, _ = understood(task_log(ONE_SHIFT, 0, days=2), **THREE)
    assert (written["fleet"]["forklifts"], crews_in(written["shift"])) == (3, [])
