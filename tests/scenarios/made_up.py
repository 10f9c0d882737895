"""Small exports that many tests make up."""

import random

BINS = [f"0{1 + k % 6}-{1 + k * 7 % 20:02}-{1 + k // 6 % 3}" for k in range(60)]
"""Six aisles of 20 slots and three levels."""


def export(header, cell, bins=BINS):
    return f"Order,Bin{header}\n" + "".join(f"{k // 3},{b}{cell(k)}\n" for k, b in enumerate(bins))


def plain(bins):
    return export("", lambda k: "", bins)


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def stamped(*cells, header="time"):
    return f"order,aisle,position,{header}\n" + "".join(
        f"{k},1,5,{c}\n" for k, c in enumerate(cells)
    )


def bins(count, seed=0, levels=(1, 5), aisles=8):
    rng = random.Random(seed)
    return [
        f"{1 + k % aisles:02}-{rng.randint(1, 24):02}-{rng.randint(*levels)}" for k in range(count)
    ]


def at(k):
    return f"2026-03-02 {7 + k // 60:02}:{k % 60:02}:00"


def log(header, *parts):
    return "\n".join([header, *(row for part in parts for row in part)]) + "\n"


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        junk = rng.choice(
            [
                b'"',
                b",",
                b";",
                b"\n",
                b"\0",
                b"\xff",
                b"-",
                b".",
                b"e9",
                b":",
                b"\xc2\xb2",
                b"9" * 30,
                b"",
                rng.randbytes(3),
            ]
        )
        data[at : at + rng.choice([0, 0, 1, 2, 9, 999])] = junk
    return bytes(data)


def with_column(header, *cells):
    """Twenty orders in nine aisles, with these cells in turn under a further header."""
    rows = (f"{k},{1 + k % 9},5,{cells[k % len(cells)]}\n" for k in range(20))
    return f"order,aisle,position,{header}\n" + "".join(rows)
