"""The compiler: switched off, interrupted, and with a cache that is torn, stale or unwritable."""

import ast
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import scenarios
from tests.scenarios.files import generated, write
from tests.shared import ROOT

RUN = """
import scenarios, sys
keys = {"batching.policy": "best", "routing.strategy": "search", "routing.effort": 0.02}
print(scenarios.run(scenarios.load(sys.argv[1], overrides=keys)).kpis["travel_m"])
"""


KERNEL = """
from routing.compiling import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


def python(*words, **environment):
    """What a fresh process prints, with a cache in the test's folder."""
    cache = {"NUMBA_CACHE_DIR": str(Path("cache").resolve())}
    done = subprocess.run(
        [sys.executable, "-B", *words],
        capture_output=True,
        text=True,
        env=os.environ | cache | environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_without_the_compiler_the_routes_are_the_same():
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", RUN, generated()],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    keys = {"batching.policy": "best", "routing.strategy": "search", "routing.effort": 0.02}
    compiled = scenarios.run(scenarios.load("site.toml", overrides=keys)).kpis["travel_m"]
    assert (done.stderr, float(done.stdout or 0)) == ("", pytest.approx(compiled))


def test_ctrl_c_within_a_call_from_llvm_is_not_lost():
    from ctypes import CFUNCTYPE

    from numba.core import event

    from routing.compiling import kernel

    class PressesCtrlC(event.Listener):
        """Python drops an exception that is raised in a call from C."""

        pressed = False

        def on_start(self, _):
            if not self.pressed:
                self.pressed = True
                CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()

        def on_end(self, _):
            pass

    names = {}
    exec("def twice(x):\n    return 2 * x", names)  # With no file, it has no cache.
    twice, before = kernel(names["twice"]), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with (
            event.install_listener("numba:run_pass", PressesCtrlC()),
            pytest.raises(KeyboardInterrupt),
        ):
            twice(1)
        assert twice(2) == 4
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.slow
def test_a_torn_kernel_cache_is_compiled_again_and_a_full_disk_is_no_matter():
    write("mine.py", KERNEL)
    full = "import os, runpy, numba\ndef fail(*_): raise OSError(28, 'full')\nos.replace = fail\n"
    assert python("-c", full + "runpy.run_path('mine.py')") == "42 0\n"
    assert python("mine.py") == "42 0\n"
    for pattern in ("*.nbc", "*.nbi"):
        [path] = Path("cache").rglob(pattern)
        path.write_bytes(path.read_bytes()[: 40 * (pattern == "*.nbi")])
        assert python("mine.py") == "42 0\n"
    assert python("mine.py") == "42 1\n"


@pytest.mark.slow
def test_a_kernel_runs_where_no_cache_can_be_written():
    write("mine.py", KERNEL)
    for name in ("cache", "__pycache__", "home"):  # No folder can be made where a file is.
        write(name, "")
    home = str(Path("home").resolve())
    for _ in range(2):
        assert python("mine.py", HOME=home, XDG_CACHE_HOME=home) == "42 0\n"


@pytest.mark.slow
def test_a_kernel_is_compiled_again_when_a_function_in_another_file_changes():
    shutil.copytree(ROOT / "routing", "routing", ignore=shutil.ignore_patterns("__pycache__"))
    other = "from routing.compiling import inner\n\n@inner\ndef factor():\n    return {}\n"
    write("mine.py", "from routing.other import factor\n" + KERNEL.replace("2 *", "factor() *"))
    for factor, printed in ((2, "42 0\n"), (2, "42 1\n"), (3, "63 0\n")):
        Path("routing/other.py").write_text(other.format(factor))
        assert python("mine.py") == printed


def test_kernels_use_nothing_from_files_whose_changes_the_cache_would_miss():
    sources = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
        for path in (ROOT / "routing").rglob("*.py")
    }
    watched = {
        name.removesuffix(".__init__")
        for name, text in sources.items()
        if "routing.compiling" in text
    }
    compiled = 0
    for name, text in sources.items():
        nodes = ast.parse(text).body
        unwatched = {
            alias.name
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            and node.module.startswith("routing")
            and node.module not in watched
            for alias in node.names
        }
        for node in nodes:
            if {"kernel", "step", "inner"} & set(
                map(ast.unparse, getattr(node, "decorator_list", []))
            ):
                used = {
                    x.id for line in node.body for x in ast.walk(line) if isinstance(x, ast.Name)
                }
                assert not used & unwatched, f"{name}.{node.name}"
                compiled += 1
    assert compiled > 50


def test_numba_is_loaded_only_when_a_kernel_is_needed():
    assert python("-c", "import aislesim, sys; print('numba' in sys.modules)") == "False\n"
