"""The compiler: switched off, and interrupted."""

import os
import signal
import subprocess
import sys

import pytest

import scenarios
from tests.scenarios.files import generated

RUN = """
import scenarios, sys
keys = {"batching.policy": "best", "routing.strategy": "search", "routing.effort": 0.02}
print(scenarios.run(scenarios.load(sys.argv[1], overrides=keys)).kpis["travel_m"])
"""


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
