# Each target sets up what it needs, given Python 3.11 or later, a JDK and Maven.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: demo test jars kernels lint generate bench

demo: $(READY)
	$(BIN)/tww demo

test: jars kernels
	$(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder

# Made beforehand, so that the tests' many processes do not each make them.
jars: $(READY)
	$(BIN)/tww plugin build --output .venv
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
	$(BIN)/python docs/generate.py
	$(BIN)/python cypher/plugin/generate.py

bench: $(READY)
	$(BIN)/pip install -q -c constraints.txt -e '.[dev,bench]'
	$(BIN)/python -m benchmarks $(if $(DATA),--data "$(DATA)") --write

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --no-compile -c constraints.txt -e '.[dev]'
	@# pip would compile on one core, and the libraries' own tests too. A file that fails is compiled on import.
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib
	touch $@
