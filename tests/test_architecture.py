import ast

import pytest

from tests.shared import ROOT

LAYERS = ["routing", "sim", "analysis", "scenarios"]
UNKNOWN_TO = {
    "routing": {"pandas", "simpy", "matplotlib", "seaborn", "typer", "pydantic"},
    "sim": {"matplotlib", "seaborn", "typer", "pydantic", "pathlib", "routing.strategies"},
    "analysis": {"typer", "pydantic", "python_calamine", "tomllib"},
    "scenarios": {"ortools", "sklearn", "numba", "simpy", "routing.strategies", "routing.kernels"},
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
