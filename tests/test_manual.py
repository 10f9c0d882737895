"""The manual's examples run, and its references are complete."""

import re
import shutil

import pytest

import routing
import scenarios
from routing.routers.catalogue import BUILT_IN
from scenarios.checking.check import every_key
from scenarios.checking.settings import Settings
from scenarios.reading.scenario_file import BUNDLED
from tests import guide
from tests.scenarios.files import book, write
from tests.shared import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def test_the_readmes_commands_are_the_guides():
    assert guide.commands(text("README.md")) == guide.commands(text("guide.md"))[:3]


@pytest.mark.parametrize("page", [page for page in list(PAGES)[1:] if blocks(page, "console")])
def test_commands(page, cli):
    if page == "guide.md":
        guide.write_export(orders=60)
    else:
        shutil.copy(BUNDLED / "starter" / "orders.csv", "export.csv")
    write("heavy_first.py", blocks("strategies.md", "python")[0])
    write("short_drive.py", blocks("dispatch.md", "python")[0])
    for words in guide.commands(text(page)):
        study = words[0] in ("compare", "plan", "sweep", "improve")
        outcome = cli(*words, *["--jobs", 1, "--replications", 2] * study)
        assert (outcome.status, bool(outcome.out)) == (0, True), (words, outcome.err)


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
