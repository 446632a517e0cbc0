# Each target sets up what it needs, given Python 3.11 or later, a JDK and Maven.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed
PINS := constraints.txt
EXTRA := dev
OLDEST := .venv-oldest

.PHONY: demo test test-oldest jars kernels lint generate bench

# With no extras and no pins, so that pip can choose whatever has a wheel for this Python.
demo: | $(BIN)/pip
	$(BIN)/pip install -q -e .
	$(BIN)/tww demo

test: jars kernels
	$(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder

# The same tests with every dependency at its lower bound.
test-oldest: $(OLDEST)/pins.txt
	NUMBA_CACHE_DIR=$(CURDIR)/$(OLDEST)/kernels $(MAKE) test VENV=$(OLDEST) PINS=$< EXTRA=test

$(OLDEST)/pins.txt: pyproject.toml
	mkdir -p $(OLDEST)
	grep -o '[a-z0-9-]\{1,\}>=[0-9.]*' $< | sed 's/>=/==/' > $@

# Made beforehand, so that the tests' many processes do not each make them.
jars: $(READY)
	$(BIN)/tww plugin build --output $(VENV)
	$(BIN)/python -c 'from tww_neo4j.local import server; server.fetched_jars(server.chosen_version())'

kernels: $(READY)
	$(BIN)/python -m compileall -q tww_neo4j
	$(BIN)/python -m tww_neo4j.worker.warm_up

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generate: $(READY)
	$(BIN)/python docs/generate_procedures.py
	$(BIN)/python docs/generate_reference.py
	$(BIN)/python cypher/plugin/generate.py

bench: $(READY)
	$(BIN)/pip install -q -c $(PINS) -e '.[dev,bench]'
	$(BIN)/python -m benchmarks $(if $(DATA),--data "$(DATA)") --write

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(READY): pyproject.toml $(PINS) | $(BIN)/pip
	$(BIN)/pip install -q --no-compile -c $(PINS) -e '.[$(EXTRA)]'
	@# pip would compile on one core, and the libraries' own tests too. A file that fails is compiled on import.
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests/' $(VENV)/lib
	touch $@
