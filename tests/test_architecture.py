import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.shared import ROOT

LAYERS = ["routing", "sim", "analysis", "scenarios"]
UNKNOWN_TO = {
    "routing": {"pandas", "simpy", "matplotlib", "seaborn", "typer", "pydantic"},
    "sim": {"matplotlib", "seaborn", "typer", "pydantic", "pathlib"},
    "analysis": {"typer", "pydantic", "python_calamine", "tomllib"},
    "scenarios": {"ortools", "sklearn", "numba", "simpy", "routing.compiling"},
}


def imports(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield path.name, node.module


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    barred = tuple(
        f"{name}." for name in {*LAYERS[LAYERS.index(package) + 1 :], *UNKNOWN_TO[package]}
    )
    found = list(imports(package))
    assert len(found) > 20
    assert [(file, module) for file, module in found if f"{module}.".startswith(barred)] == []


def imported_modules():
    """Each module's imports of our own, including those inside functions or only for types."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for package in LAYERS
        for path in (ROOT / package).rglob("*.py")
    }
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                graph[name] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                inner = [f"{node.module}.{alias.name}" for alias in node.names]
                graph[name] |= {module if module in paths else node.module for module in inner}
    return {name: found & paths.keys() for name, found in graph.items()}


def test_no_modules_import_each_other_in_a_circle():
    graph = imported_modules()
    TopologicalSorter(graph).prepare()  # Its error names the modules of a circle.
    graph["routing.plans"].add("scenarios.cli.commands")
    with pytest.raises(CycleError):
        TopologicalSorter(graph).prepare()
