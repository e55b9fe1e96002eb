# `make demo` and `make test` each set up what they need, in .venv.
PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test
BIN := $(VENV)/bin

.PHONY: install demo test floors wine lint docs reference peers race records benchmarks papers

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

# The tests, with the oldest version of each dependency that pyproject.toml allows.
# Use Python 3.11, as some of those have no wheel for a later one. TESTS selects tests.
FLOORS ?= .venv-floors
TESTS ?= --numprocesses auto --maxprocesses 4
floors:
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/python -m pip install --quiet uv
	$(FLOORS)/bin/uv pip install --quiet --python $(FLOORS) --compile-bytecode \
		--resolution lowest-direct --editable '.[test,scip,gurobi,cplex,cluster,tune]'
	$(FLOORS)/bin/python -m pytest $(TESTS)

# tests/windows, in Windows's Python under Wine. This needs wine, micromamba and GNU ld.
WINE_FOLDER ?= .venv-wine
wine:
	scripts/under_wine.sh $(WINE_FOLDER)

lint: install
	$(BIN)/python -m pip install --quiet --editable '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site, in site/. A broken link or formula is an error.
docs: install
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	$(BIN)/mkdocs build --strict

# The pages on commands, options and the API, from the code.
reference: install
	$(BIN)/python scripts/write_reference.py

# One run at a time, so that the times can be trusted. These need SCND_DATA: see docs/reference/performance.md.
# A peer that overruns is a row of its table, so the exit code 1 stops nothing until the end.
# run_all takes the configs, their flags, and a command to end with.
# The runs of configs/GROUP/NAME.yaml go into results/GROUP/NAME.
JOBS ?= 1
run_all = failed=0; for config in $(1); do \
	name=$${config\#configs/}; \
	$(BIN)/scnd run $$config --out results/$${name%.yaml} --jobs $(JOBS) $(2) \
	|| { code=$$?; [ $$code = 1 ] || exit $$code; failed=1; }; \
	done; $(if $(3),$(3) || exit;) exit $$failed

peers: install
	$(BIN)/python -m pip install --quiet --editable '.[peers,scip]'

race: peers
	@$(call run_all,configs/benchmarks/race*.yaml)

# The hard public sets take about 12 hours, so `benchmarks` leaves them out. SET=cpmp does one.
records: install
	@$(call run_all,configs/benchmarks/records-$(SET)*.yaml)

benchmarks: peers
	$(BIN)/python scripts/benchmark_tables.py
	$(BIN)/python scripts/benchmark_loading.py
	$(BIN)/python scripts/benchmark_runner.py
	@$(call run_all,$(filter-out configs/benchmarks/records-%,$(wildcard configs/benchmarks/*.yaml)))

# Resumes where it stopped. PAPER=azad does one paper: see docs/papers/index.md.
papers: install
	@$(call run_all,configs/papers/$(PAPER)*.yaml,--profile standard,$(BIN)/python scripts/papers_pdf.py)
