"""Measurements behind docs/performance.md: `python -m tests.benchmarks [NAME ...]`.

Each prints its figures beside its target. Run them with nothing else on the machine.
"""
