"""The five invariants, held on invented exports. `SEEDS=0-300` in the environment tries more."""

import csv
import gzip
import io
import os
import random
import re
import tomllib
from functools import reduce
from pathlib import Path

import pytest

import scenarios
from scenarios.cli.options import ScenarioFlags
from scenarios.init.starter import start
from tests.scenarios.files import write
from tests.scenarios.invented import invent
from tests.scenarios.understanding import commands

SEEDS = range(*map(int, os.environ.get("SEEDS", "0-10").split("-")))
each_seed = pytest.mark.parametrize("seed", SEEDS)


def saved(name, rows):
    table = csv.DictWriter(text := io.StringIO(), list(rows[0]), restval="")
    table.writeheader()
    table.writerows(rows)
    data = text.getvalue().encode()
    return write(name, gzip.compress(data) if name.endswith(".gz") else data)


def followed(files, said=()):
    """What `init` ends in when its first command is always taken, and the keys that this sets."""
    said = dict(said)
    for _ in range(4):
        Path("site.toml").unlink(missing_ok=True)
        try:
            return start("site", Path(), {"orders.file": files} | said), said
        except scenarios.InputError as error:
            if not (offered := commands(str(error))):
                raise
            said = ScenarioFlags(set_=[word for word in offered[0] if "=" in word]).changes()
    pytest.fail("three answers did not lead to a scenario")


def written():
    return tomllib.loads(Path("site.toml").read_text("utf-8"))


def lines():
    book = scenarios.load("site.toml")._built.schedule.file.book  # Before any time of day is drawn.
    by_order = (own.repeat(book.line_counts) for own in (book.names, book.arrival_s))
    return sorted(
        zip(*by_order, book.aisle, book.position_m, book.level, book.weight_g, strict=True)
    )


def spoilt(export, rng, share):
    """With junk in one cell of some rows."""
    rows = [dict(row) for row in export.rows]
    fields = [export.header[field] for field in ("location", "aisle", "bay", "qty", "stamp")]
    column = rng.choice([header for header in fields if header in rows[0]])
    for row in rng.sample(rows, int(share * len(rows))):
        row[column] = rng.choice(["", "#REF!", "-3", "see note"])
    return rows


@each_seed
def test_every_row_is_used_or_reported(seed):
    rows = spoilt(invent(seed), random.Random(seed), 0.04)
    shared = rows[len(rows) // 3 : len(rows) // 2]
    files = [saved("a.csv", rows[: len(rows) // 2]), saved("b.csv", rows[len(rows) // 3 :])]
    account = followed(files)[0].account
    assert account.rows == len(rows) + len(shared)
    assert account.picks == len(lines())
    assert account.picks + account.pallet_moves + sum(account.left_out.values()) == account.rows


@each_seed
def test_a_few_stray_rows_do_not_change_the_floor(seed):
    export, rng = invent(seed), random.Random(seed)
    _, said = followed(saved("clean.csv", export.rows))
    clean = written()["warehouse"]
    rows, digit = list(export.rows), rng.choice("09")
    for k in sorted(rng.sample(range(len(rows)), len(rows) // 40), reverse=True):
        dummy = dict(rows[k])
        for header in {export.header[f] for f in ("location", "aisle", "bay", "level")} & set(
            dummy
        ):
            dummy[header] = _dummy(str(dummy[header]), digit)
        rows.insert(k + 1, dummy)
    followed(saved("dirty.csv", rows), said)
    assert written()["warehouse"] | {"highest_level": 0} == clean | {"highest_level": 0}


def _dummy(code, digit):
    """`DC1-A-07-3` as `DC1-Z-99-9`."""
    prefix, rest = re.fullmatch(r"((?:WH/Stock/|DC1|MAIN)?)(.*?)(?: - WP)?", code).groups()
    rest = re.sub(r"(?<![A-Za-z])[A-Z]{1,2}(?![A-Za-z0-9])", lambda run: "Z" * len(run[0]), rest)
    return prefix + re.sub(r"\d+", lambda run: digit * max(len(run[0]), 2), rest)


@each_seed
def test_splitting_shuffling_and_compressing_change_nothing(seed):
    export, rng = invent(seed), random.Random(seed)
    _, said = followed(saved("whole.csv", export.rows))
    before = written(), lines()
    # Rows whose order number stands on the first only must stay together.
    starts = [k for k, row in enumerate(export.rows) if row[export.header["order"]]]
    pieces = [export.rows[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    rng.shuffle(pieces)
    cut = rng.randrange(1, len(pieces))
    first, second = (
        [row for piece in own for row in piece] for own in (pieces[:cut], pieces[cut:])
    )
    turned = [dict(reversed(row.items())) for row in second]
    followed([saved("one.csv.gz", first), saved("two.csv", turned)], said)
    after = written(), lines()
    assert after[1] == before[1]
    assert [after[0][k] for k in ("warehouse", "shift")] == [
        before[0][k] for k in ("warehouse", "shift")
    ]


SETTINGS = {
    "warehouse.aisle_length_m": 77.0,
    "warehouse.aisle_pitch_m": 4.4,
    "warehouse.slots_per_aisle": 400,
    "warehouse.slot_numbering": "odd-even",
    "warehouse.directions": "two-way",
    "warehouse.depot_x_m": 1.5,
    "warehouse.level_height_m": 0.9,
    "warehouse.floor_level": 0,
    "fleet.forklifts": 13,
    "fleet.capacity_kg": 333.0,
    "shift.start": "05:30",
    "shift.hours": 11.0,
    "shift.weekdays": ["mon", "sat"],
    "orders.release": "start",
    "orders.default_unit_weight_kg": 2.0,
    "orders.columns.quantity": "",
    "orders.columns.picked": "",
    "orders.merge_repeats": True,
    "orders.numbers_reused": False,
    "orders.skip_bad_rows": 0.5,
    "orders.time_zone": "Europe/Lisbon",
    "fleet": {"speed_m_s": 2.2, "pick_s": 7.0},
    "seed": 5,
}


@each_seed
def test_whatever_is_set_survives(seed):
    said = dict(random.Random(seed).sample(sorted(SETTINGS.items()), 6))
    followed(saved("export.csv", invent(seed).rows), said)
    for key, value in said.items():
        found = reduce(dict.get, key.split("."), written())
        assert value.items() <= found.items() if key == "fleet" else found == value, key


@each_seed
def test_the_first_command_offered_leads_to_a_scenario(seed):
    rows = spoilt(invent(seed), random.Random(seed), 0.2)
    kept = followed(saved("export.csv", rows))[0].account.picks
    assert kept >= len(rows) / 2
    assert len(lines()) == kept
