PYTHON ?= python3
CONFIG ?= density
BIN := .venv/bin
READY := .venv/.ready

.PHONY: help setup experiments test test-slow lint regress check-wine check-arm lock

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1:\2/p' Makefile | awk -F: '{printf "  make %-12s %s\n", $$1, $$2}'

setup: $(READY) ## Create .venv with the pinned versions; the other targets do this themselves

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) scripts/tasks.py setup

experiments: $(READY) ## Run CONFIG= (a shipped name or a file; density by default) and write its report
	$(BIN)/arcbench run "$$CONFIG"
experiments: export CONFIG := $(CONFIG)

test: $(READY) ## Run the tests, but for the slow ones
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m "not slow"

test-slow: $(READY) ## Run the slow tests: a browser, Slurm, whole runs and reports, and huge graphs
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m slow

lint: $(READY) ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

regress: $(READY) ## Gate the working tree against BASE= (by default the commit in .arcbench-baseline)
	$(BIN)/arcbench regress $${BASE:+--base "$$BASE"}

check-wine: $(READY) ## Check the library and the commands on Windows Python, under Wine
	PYTHON=$(BIN)/python scripts/check-wine

check-arm: $(READY) ## Run the exactness tests on emulated 64-bit ARM
	PYTHON=$(BIN)/python scripts/check-arm

lock: $(READY) ## Pin the newest versions that pyproject.toml allows; needs uv
	uv pip compile --quiet --upgrade --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--output-file requirements.lock pyproject.toml
