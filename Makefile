PYTHON ?= python3
BIN := .venv/bin

.PHONY: example test test-slow lint benchmarks constraints

example: .venv/installed
	$(BIN)/aislesim run

test: .venv/installed-dev
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/python -m pytest -n 2 --dist worksteal -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

benchmarks: .venv/installed-benchmarks
	$(BIN)/python -m tests.benchmarks $(ONLY)

# Renews constraints.txt with the newest versions that pyproject.toml allows. Numba has no such
# version for an Intel Mac, so there pip chooses it and the two libraries that must suit it.
constraints:
	$(PYTHON) -m venv --clear build/newest
	build/newest/bin/python -m pip install --quiet --editable ".[dev,benchmarks]"
	build/newest/bin/python -m pip freeze --exclude-editable > build/newest.txt
	sed -E "s/^(llvmlite|numba|numpy)==.*/&; sys_platform != 'darwin' or platform_machine != 'x86_64'/" \
		build/newest.txt > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing aislesim and its libraries into .venv. This takes about a minute, once."
	$(BIN)/python -m pip install --constraint constraints.txt --editable .
	touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --constraint constraints.txt --editable ".[$*]"
	touch $@
