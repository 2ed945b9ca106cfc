PYTHON ?= python3
BIN := .venv/bin
SOURCE := app models simulation heuristics validation

# A strict editable install links files one by one, so the stamp is named after the list of files:
# adding or removing one installs again.
FILES := $(shell find $(SOURCE) -type f -not -path '*/__pycache__/*' | sort | cksum | cut -d' ' -f1)
INSTALLED := build/installed-$(FILES)

.PHONY: install demo test lint benchmarks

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

benchmarks: install
	$(BIN)/python benchmarks/run.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e '.[dev]' --config-settings editable_mode=strict
	rm -f build/installed-*
	touch $@
