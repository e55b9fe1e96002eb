# `make demo` and `make test` each set up what they need, in .venv.
PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test
BIN := $(VENV)/bin

.PHONY: install demo test lint benchmarks

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "scnd needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[$(EXTRAS)]'
	touch $@

demo: install
	$(BIN)/scnd run configs/quickstart.yaml

test: install
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

lint: install
	$(BIN)/python -m pip install --quiet --editable '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One run at a time, so that the times can be trusted. Needs SCND_DATA: see docs/performance.md.
benchmarks: install
	for config in configs/benchmarks/*.yaml; do $(BIN)/scnd run $$config --jobs 1 || exit; done
	$(BIN)/python scripts/benchmark_tables.py
