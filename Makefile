# Each target makes the virtual environment .venv and installs what it needs. Without make, see the README.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL ?= $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-all lint docs

demo: .venv/installed
	$(BIN)/vawsdb demo

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto --dist loadfile

test-all: .venv/installed-test
	$(BIN)/python -m pytest -n auto --dist loadfile -m ""

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/make_input_reference.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(INSTALL) --editable .
	touch $@

.venv/installed-%: pyproject.toml | .venv/pyvenv.cfg
	$(INSTALL) --editable ".[$*]"
	touch $@ .venv/installed
