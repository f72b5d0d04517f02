# `make demo` and `make test` do all set-up, in $(VENV). Choose the Python with PYTHON=python3.12.
PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin

demo: $(VENV)/installed
	$(BIN)/sceptical combine data/kaon.csv

test: $(VENV)/installed-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

notebook: $(VENV)/installed-notebook
	PATH="$(BIN):$$PATH" jupyter-execute docs/examples/notebook.ipynb

paper: $(VENV)/installed
	mkdir -p paper-results
	$(MAKE) -C paper-results -f ../docs/examples/paper.mk SCEPTICAL=$(BIN)/sceptical

bench: $(VENV)/installed-test
	$(BIN)/python benchmarks/speed.py $(ROWS) $(if $(OLD),--old $(OLD))

false-alarms: $(VENV)/installed-test
	$(BIN)/python benchmarks/false_alarms.py

reading-alarms: $(VENV)/installed-test
	$(BIN)/python benchmarks/reading_alarms.py $(if $(HISTORY),--history $(HISTORY))

coverage: $(VENV)/installed-test
	$(BIN)/python benchmarks/correlated_coverage.py $(if $(BUDGETS),--budgets "$(BUDGETS)") $(if $(SETS),--sets $(SETS))

hindcast: $(VENV)/installed-test
	$(BIN)/python benchmarks/hindcast.py $(if $(HISTORY),--history $(HISTORY) --plot docs/images/coverage.png) $(if $(CORES),--cores $(CORES))

tension: $(VENV)/installed-test
	$(BIN)/python benchmarks/split_tension.py $(HISTORY) $(if $(CORES),--cores $(CORES))

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-test: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	touch $@

$(VENV)/installed-notebook: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[notebook]'
	touch $@

.PHONY: demo test lint notebook paper bench false-alarms reading-alarms coverage hindcast tension
