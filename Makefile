PYTHON ?= python3
BIN := .venv/bin
SOURCE := app models simulation heuristics validation

# A strict editable install links files one by one, so the stamp is named after the list of files:
# adding or removing one installs again.
FILES := $(shell find $(SOURCE) -type f -not -path '*/__pycache__/*' | sort | cksum | cut -d' ' -f1)
INSTALLED := build/installed-$(FILES)

.PHONY: install demo test lint lowest benchmarks

install: $(INSTALLED)

demo: install
	rm -rf build/example
	$(BIN)/runcard example build/example
	$(BIN)/runcard solve build/example/county/problem.toml

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p runcard
	$(BIN)/lint-imports

# The tests under the lowest declared versions. NiceGUI needs a later Jinja, so the page is left out.
lowest:
	$(PYTHON) -m venv --clear build/lowest
	grep -oE '[a-z][a-z0-9]*>=[0-9.]+' pyproject.toml | sed 's/>=/==/' | sort -u > build/lowest/pins
	build/lowest/bin/pip install --quiet --constraint build/lowest/pins '.[gis]' geopandas hypothesis
	build/lowest/bin/pip install --quiet pytest-xdist
	build/lowest/bin/pytest --numprocesses auto --dist worksteal --ignore tests/app/web

benchmarks: install
	$(BIN)/python benchmarks/run.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e '.[dev]' --config-settings editable_mode=strict
	rm -f build/installed-*
	touch $@
