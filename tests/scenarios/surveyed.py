"""Generated sites whose places are coordinates, written in many ways, and what is true of them."""

import random
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from scenarios.assembly.readings import Readings
from scenarios.exports.questions import QuestionError, with_answers
from scenarios.init.guess_scenario import guessed
from tests.scenarios.files import write

UNITS_M = {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
HEADERS = [("x", "y"), ("X_COORD", "Y_COORD"), ("PosX", "PosY"), ("X-Koordinate", "Y-Koordinate")]


@dataclass
class Site:
    x_m: list
    middle_m: list
    """From the first row of places."""
    said: dict
    truth: dict
    """The answers that someone who knows the site would give: by key, the value."""
    about: str


def random_site(seed):
    rng = random.Random(seed)
    pick, aisles = rng.choice, rng.randint(4, 24)
    pitch, bay = pick([2.8, 3.0, 3.6, 5.4]), pick([0.5, 0.9, 1.0, 1.4, 2.7])
    wider = [0, 0, 0, 0.5, 2.25] if rng.random() < 0.4 else [0]
    x_m = list(accumulate([0, *(pitch + pick(wider) for _ in range(aisles - 1))]))
    # Points lie on the centre line, on the racks' faces, or in the middle of the racks.
    half = pick([0, 0.3 * pitch - 0.25, pitch / 2 - 0.55])
    rows, middle_m = [], []
    for block in range(pick([1, 1, 2, 3])):
        start = rows[-1] + bay + pick([2.5, 4]) if block else 0
        middle_m += [(rows[-1] + start) / 2] if block else []
        rows += [start + k * bay for k in range(rng.randint(6, 20))]

    unit, turned, jitter = pick([*UNITS_M, "m", "m"]), rng.random() < 0.5, pick([0, 0, 0, 0.02])
    shift, names = pick([(0, 0), (12.5, 7), (-40, -15)]), pick(["column", "code", "none", "none"])
    places = []
    for aisle, x in enumerate(x_m, 1):
        for k, y in enumerate(rows):
            for side in (0, 1):
                point = [x + half * (2 * side - 1) + shift[0], y + shift[1]]
                point = [
                    round((v + rng.uniform(-jitter, jitter)) / UNITS_M[unit], 3) for v in point
                ]
                slot = 2 * k + side + 1
                code = f"{aisle:02}-{slot:03}" if names == "code" else f"{rng.getrandbits(40):X}"
                places.append((code, f"G{aisle}", *point[:: -1 if turned else 1]))

    one_cell, headers = rng.random() < 0.25, pick(HEADERS)
    suffix = f" ({unit})" if rng.random() < 0.3 else ""
    headers = [h + suffix for h in (["Coordinates"] if one_cell else headers)]
    labels = 2 if names == "column" else 1
    header = ";".join([*("Location", "Aisle")[:labels], *headers])
    form = pick(["[{}, {}]", "({} {})", "{}/{}"]) if one_cell else "{};{}"
    cells = [
        ";".join([*(code, aisle)[:labels], form.format(f"{x:g}", f"{y:g}")])
        for code, aisle, x, y in places
    ]
    table, count = rng.random() < 0.5, pick([400, 2500])
    picked = rng.choices(range(len(places)), k=100 if table else count)
    said = {"orders.file": "picks.csv", "fleet.forklifts": 1}
    if table:
        said["orders.locations"] = write("bins.csv", "\n".join([header, *cells]))
        header, cells = "Location", [place[0] for place in places]
    lines = (f"{1000 + n // 4};{cells[k]}" for n, k in enumerate(picked))
    write("picks.csv", "\n".join([f"Order;{header}", *lines]))

    key = "orders.location_columns" if table else "orders.columns"
    truth = {
        "warehouse.aisles": aisles,
        "orders.length_unit": unit,
        "orders.axes": ["y", "x"] if turned else ["x", "y"],
        f"{key}.x": headers[-1] if turned else headers[0],
        "orders.decimal": "point",
    }
    about = f"{aisles=} {pitch=} {bay=} {half=:.2f} {wider=} {unit=} {jitter=} {names=} {table=}"
    return Site(x_m, middle_m, said, truth, about)


def outcome(site):
    """The word right or what is wrong, and the number of questions that it took."""
    changes, files = site.said, Readings()
    for asked in range(5):
        try:
            return _judged(site, guessed("site.toml", changes, files)[1]), asked
        except QuestionError as error:
            question = error.questions[0]
        true = [
            a for a in question.answers if any(site.truth.get(k) == v for k, v in a.changes.items())
        ]
        if not true:
            return f"no true answer to: {question.text}", asked
        changes = with_answers(changes, true[0].changes)
    return "too many questions", asked


def _judged(site, scenario):
    layout, book = scenario.model.layout, scenario.file.book
    x_m = [layout.x_m(aisle) for aisle in range(1, layout.aisles + 1)]
    if len(x_m) != len(site.x_m) or np.abs(np.array(x_m) - site.x_m).max() > 0.1:
        return f"aisles at {np.round(x_m, 2).tolist()}"
    middle_m = scenario.settings.warehouse.cross_aisles_m
    if len(middle_m) != len(site.middle_m) or scenario.file.skipped:
        return f"cross aisles at {middle_m}, not {site.middle_m}"
    apart = np.array(middle_m) - site.middle_m
    first_row_m = book.position_m.min()
    return "right" if all(0 < m <= first_row_m + 0.1 for m in apart) else f"cross aisles {middle_m}"
