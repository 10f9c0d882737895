"""How a scenario looks once it is written, and that it reads back equal."""

import tomllib

from hypothesis import given
from hypothesis import strategies as st

from scenarios.keys.writing import commented, toml_value

WRITTEN = """\
[shift]
crews = [
    { name = "early", hours = 8 },
    { name = "late", hours = 7.5 },
] # two crews

[orders]
where = { "Task Type" = "Pick" } # the picks
file = "log.csv"                 # the export

[orders.rows]
"Pick: A.1 to DOOR-#" = "pick"   # most rows

[[pallets.flows]]
file = "log.csv"
where = { Type = ["In", "Out"] }

[pallets.flows.columns]
from = "Source"                  # by its header

[[pallets.flows]]
per_hour = 2

[pallets.flows.rows]
"Gro\u00df \\"B\\"" = "transfer"        # a few rows
"""


def test_each_reason_stands_beside_its_key():
    reasons = {
        "shift.crews": "two crews",
        "orders.where": "the picks",
        "orders.file": "the export\n",
        "orders.rows.Pick: A.1 to DOOR-#": "most rows",
        "pallets.flows.1.columns.from": "by its header",
        'pallets.flows.2.rows.Gro\u00df "B"': "a few rows",
    }
    assert commented(tomllib.loads(WRITTEN), reasons) == WRITTEN


@given(st.text(), st.text())
def test_any_text_reads_back(key, text):
    table = {key: text}
    document = {"orders": {"rows": table, "where": table}, "pallets": {"flows": [{"rows": table}]}}
    reasons = {f"orders.rows.{key}": text, f"pallets.flows.1.rows.{key}": text}
    assert tomllib.loads(commented(document, reasons)) == document
    assert tomllib.loads(f"v = {toml_value([table], literal=True)}") == {"v": [table]}
