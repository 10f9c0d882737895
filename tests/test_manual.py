"""The manual's examples run, and its references are complete."""

import re
from pathlib import Path

import pytest
from typer.main import get_command

import routing
import scenarios
from analysis.measures import KPIS
from routing.strategies.catalogue import BUILT_IN
from scenarios.cli.commands import app
from scenarios.keys.check import every_key
from scenarios.keys.settings import Settings
from tests import guide
from tests.scenarios.files import book, generated, write
from tests.shared import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
IN_ORDER_OF_USE = [
    *("sample", "init", "calibrate", "run", "plan", "improve"),
    *("compare", "sweep", "route", "strategies", "experiment"),
]


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def section(page, heading):
    """The text under a heading of the second level."""
    return text(page).partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def test_the_readmes_commands_and_their_output_are_the_guides():
    [shown] = blocks("README.md", "console")
    assert guide.commands(text("README.md")) == guide.commands(text("guide.md"))[:4]
    assert set(shown.splitlines()) <= set(text("guide.md").splitlines())


@pytest.mark.pictures
@pytest.mark.slow
@pytest.mark.timeout(3600)
def test_the_guide_runs_as_written_in_an_empty_folder_and_prints_what_it_shows(cli):
    typed = re.findall(r"^\$ (.*)", text("guide.md"), re.MULTILINE)
    assert typed[0] == "aislesim sample"
    assert [line for line in typed if not re.fullmatch(r"aislesim [\w ./,=-]+", line)] == []
    assert list(Path().iterdir()) == []
    unprinted = []
    for words, shown in guide.sessions(text("guide.md")):
        outcome = cli(*words)
        assert (outcome.status, bool(outcome.out)) == (0, True), (words, outcome.err)
        assert not re.search(r"could( not)? be drawn", outcome.out)
        # The guide leaves out rows, so its columns may be narrower.
        printed = [line.split() for line in outcome.out.splitlines()]
        if lacking := [line for line in shown if line.split() not in printed]:
            unprinted += ["The guide shows:", *lacking, "But the command prints:", outcome.out]
    assert not unprinted, "\n".join(unprinted)
    assert [picture for picture in guide.PICTURES if not Path(picture).is_file()] == []
    for out in ("checked", "fleet", "changes"):
        assert {"report.html", "results.xlsx"} <= {path.name for path in Path(out).iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        pytest.param(words, id=f"{page} {words[0]}")
        for page in PAGES
        if page not in ("README.md", "guide.md")
        for words in guide.commands(text(page))
    ],
)
def test_an_example_command_does_work_and_its_alternatives_differ(words, cli):
    write("heavy_first.py", blocks("strategies.md", "python")[0])
    write("short_drive.py", blocks("dispatch.md", "python")[0])
    if words[0] == "run":
        assert cli(*words, "--json").json["kpis"]["travel_m"] > 0
        return
    found = cli(*words, "--jobs", 1, "--replications", 1, "--json").json
    if words[0] == "compare":
        alternatives = found["strategies"].values()
    else:
        alternatives = [combination["kpis"] for combination in found["combinations"]]
    travel_m = {kpis["travel_m"]["mean"] for kpis in alternatives}
    assert len(travel_m) == len(alternatives) > 1


def test_the_strategy_of_the_page_on_loads_keeps_to_a_stacking_rule():
    write("mine.py", blocks("loads.md", "python")[0])
    keys = {"stacking.classes": ["drums", "glass"]}
    site = scenarios.load(generated(), strategy="mine.py:OneByOne", overrides=keys)
    assert set(scenarios.route(site).tables["tours"]["lines"]) == {1}


def test_the_manual_imports_none_of_our_packages_but_aislesim():
    code = "\n".join(block for page in PAGES for block in blocks(page, "python"))
    imported = set(re.findall(r"^\s*(?:from|import) (\w+)", code, re.MULTILINE))
    assert imported & {"aislesim", "routing", "sim", "analysis", "scenarios"} == {"aislesim"}


def test_help_lists_the_commands_in_the_order_of_use_each_with_an_example(cli):
    listed = plain(cli("--help").out)
    assert "pallets" in listed
    assert re.findall(r"Example: aislesim (\w+)", listed) == IN_ORDER_OF_USE
    assert list(get_command(app).commands) == IN_ORDER_OF_USE
    assert re.findall(r"^\| `(\w+)", text("commands.md"), re.MULTILINE)[:11] == IN_ORDER_OF_USE


@pytest.mark.parametrize("name", IN_ORDER_OF_USE)
def test_each_commands_help_has_an_example_that_it_accepts(name, cli):
    shown = plain(cli(name, "--help").out)
    [example] = re.findall(rf"Example: aislesim {name}(.*)", shown)
    get_command(app).commands[name].make_context(name, example.split())  # A wrong flag raises.


def plain(output):
    """Without the colours that Typer adds on some build servers."""
    return re.sub(r"\x1b\[[\d;]*m", "", output)


@pytest.mark.slow
def test_the_python_page_in_a_jupyter_kernel(tmp_path, monkeypatch):
    from nbclient import NotebookClient
    from nbformat.v4 import new_code_cell, new_notebook

    for name in ("XDG_CACHE_HOME", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    cells = [new_code_cell(block) for block in blocks("python.md", "python")]
    client, bars = NotebookClient(new_notebook(cells=cells), timeout=240), []
    process = client.process_message
    client.process_message = lambda message, *rest: (bars.append(message), process(message, *rest))[
        1
    ]
    client.execute()
    site, fleet, figure = (cell.outputs[-1].data for cell in cells[1:4])
    assert "2 forklifts in 12 aisles" in site["text/html"]
    assert all(part in fleet["text/html"] for part in ("You need", "<table>", "<img"))
    assert "image/png" in figure
    assert any("<progress" in str(message["content"]) for message in bars)
    assert "<progress" not in str(cells[2].outputs)
    assert "".join(output.text for output in cells[4].outputs).count("until an order") == 2


def test_files():
    [scenario], [orders] = blocks("scenarios.md", "toml"), blocks("order-files.md", "csv")
    assert scenarios.run(write("least.toml", scenario)).kpis["orders_completed"] > 0
    assert book(orders).aisle.tolist() == [3, 11]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        (
            "order-files.md",
            [
                key[-1]
                for key in every_key(Settings)
                if len(key) > 1 and key[-2].endswith("columns")
            ],
        ),
        ("python.md", [*scenarios.__all__, *routing.__all__]),
        ("strategies.md", list(BUILT_IN)),
    ],
)
def test_every_name_is_documented(page, names):
    assert [
        name for name in names if not re.search(rf"`(\w+_columns\.)?{name}[`(]", text(page))
    ] == []


@pytest.mark.parametrize("name", sorted({key[0] for key in every_key(Settings) if key[1:]}))
def test_every_key_is_documented_under_its_own_section(name):
    """That includes the keys of flows, crews, breaks, truck types and premiums."""
    told = section("scenarios.md", f"[{name}.NAME]" if name in ("trucks", "zones") else f"[{name}]")
    if name == "pallets":  # A flow's file is read as the orders' is.
        told += section("scenarios.md", "[orders]")
    paths = (key for key in every_key(Settings) if key[0] == name and len(key) > 1)
    keys = {path[-1] for path in paths if not path[-2].endswith("columns")}
    assert [key for key in sorted(keys) if not re.search(rf"`{key}`|[{{,] {key} = ", told)] == []


def test_the_manuals_kpis_are_the_registrys():
    rows = re.findall(r"^\| (`.*?) \| (.*?) \|", section("model.md", "KPIs"), re.MULTILINE)
    shown = {
        name.strip("`"): label
        for names, labels in rows
        for name, label in zip(names.split("<br>"), labels.split("<br>"), strict=True)
    }
    assert shown == {name: measure.label for name, measure in KPIS.items()}


def test_the_files_that_the_architecture_names_exist():
    paths = re.findall(r"`((?:routing|sim|analysis|scenarios)/.+?)`", text("architecture.md"))
    assert len(paths) > 10
    assert [path for path in paths if not (ROOT / path).exists()] == []


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for file, _, anchor in (
        link.partition("#") for link in re.findall(r'(?:\]\(|src=")(.+?)[)"]', text(page))
    ):
        target = PAGES[page].parent / file if file else PAGES[page]
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [h.lower().strip("[]").replace(" ", "-") for h in headings]
