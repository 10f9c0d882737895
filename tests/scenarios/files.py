"""Scenarios and order files for tests, written to the working folder."""

from pathlib import Path

import openpyxl

import scenarios

HAND = """
[warehouse]
aisles = 2
aisle_length_m = 40.0
aisle_pitch_m = 3.0

[fleet]
speed_m_s = 1
pick_s = 10
unload_s = 5

[orders]
file = "orders.csv"
"""
GENERATED = """
[warehouse]
aisles = 6
aisle_length_m = 20
aisle_pitch_m = 3

[fleet]
capacity_kg = 100

[shift]
hours = 2

[demand]
orders_per_hour = 12
lines_per_order = { min = 1, max = 6 }
weight_kg = { min = 1, max = 40 }

[routing]
strategy = "sorted"
"""
H = 3600
FIVE_DAYS = ["mon", "tue", "wed", "thu", "fri"]
WIDE = {"warehouse.aisles": 20, "warehouse.slots_per_aisle": 40, "fleet.capacity_kg": 2000}


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


def by_hand(orders="order,aisle,position\nA,1,20\nB,1,20\n"):
    write("orders.csv", orders)
    return write("site.toml", HAND)


def generated():
    return write("site.toml", GENERATED)


def load(content=None, name="orders.csv", **keys):
    """A warehouse of 20 aisles with this order file. `orders__sheet` is `orders.sheet`."""
    if content is not None:
        write(name, content)
    overrides = WIDE | {key.replace("__", "."): value for key, value in keys.items()}
    return scenarios.load(write("site.toml", HAND), orders=name, overrides=overrides)


def book(*args, **keys):
    return load(*args, **keys)._built.model.orders()


def timed(*cells, header="time"):
    rows = (f"{k},{cell},1,1\n" for k, cell in enumerate(cells))
    return f"order,{header},aisle,position\n" + "".join(rows)
