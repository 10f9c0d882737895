"""The manual's examples run, and its references are complete."""

import re
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import routing
import scenarios
from routing.strategies.catalogue import BUILT_IN
from scenarios.api import sample
from scenarios.cli.commands import app
from scenarios.keys.check import every_key
from scenarios.keys.scenario_file import BUNDLED
from scenarios.keys.settings import Settings
from tests import guide
from tests.scenarios.files import book, write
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


def run_commands(page, cli):
    """Run a page's commands in turn, and return what they print. Studies are kept short."""
    printed = ""
    for words in guide.commands(text(page)):
        study = words[0] in ("compare", "plan", "sweep", "improve")
        outcome = cli(*words, *["--jobs", 1, "--replications", 2] * study)
        assert (outcome.status, bool(outcome.out)) == (0, True), (words, outcome.err)
        printed += outcome.out
    return printed


def test_the_readmes_commands_and_their_output_are_the_guides():
    [shown] = blocks("README.md", "console")
    assert guide.commands(text("README.md")) == guide.commands(text("guide.md"))[:4]
    assert set(shown.splitlines()) <= set(text("guide.md").splitlines())


@pytest.mark.pictures
@pytest.mark.slow
def test_the_guide_runs_as_written_in_an_empty_folder(cli, monkeypatch):
    monkeypatch.setattr(sample, "ORDERS", 60)
    typed = re.findall(r"^\$ (.*)", text("guide.md"), re.MULTILINE)
    assert typed[0] == "aislesim sample"
    assert [line for line in typed if not re.fullmatch(r"aislesim [\w ./,=-]+", line)] == []
    assert list(Path().iterdir()) == []
    printed = run_commands("guide.md", cli)
    answers = ("days that the fit did not see", "You need", "Design days", "The best change")
    assert [answer for answer in answers if answer not in printed] == []
    assert re.findall(r".*could(?: not)? be drawn.*", printed) == []
    assert [picture for picture in guide.PICTURES if not Path(picture).is_file()] == []
    for folder in ("checked", "fleet", "changes"):
        assert {"report.html", "results.xlsx"} <= {path.name for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "console") and page not in ("README.md", "guide.md")],
)
def test_commands(page, cli):
    shutil.copy(BUNDLED / "starter" / "orders.csv", "export.csv")
    write("heavy_first.py", blocks("strategies.md", "python")[0])
    write("short_drive.py", blocks("dispatch.md", "python")[0])
    run_commands(page, cli)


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
        ("scenarios.md", [key[-1] for key in every_key(Settings) if len(key) == 2]),
        (
            "order-files.md",
            [key[-1] for key in every_key(Settings) if key[:-1] == ["orders", "columns"]],
        ),
        ("python.md", [*scenarios.__all__, *routing.__all__]),
        ("strategies.md", list(BUILT_IN)),
    ],
)
def test_every_name_is_documented(page, names):
    assert [name for name in names if not re.search(rf"`{name}[`(]", text(page))] == []


def test_every_kpi_is_documented():
    assert [kpi for kpi in scenarios.run().kpis if f"`{kpi}`" not in text("model.md")] == []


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
