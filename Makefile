# Needs only Python 3.11 or later, pip and make.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run ui dev test test-thorough test-all lint docs benchmark pins

run: .venv/installed demo/cable.toml
	$(BIN)/cable-pipeline run demo

ui: .venv/installed demo/cable.toml
	$(BIN)/cable-pipeline ui demo

dev: .venv/installed
	PATH="$(CURDIR)/$(BIN):$$PATH" DAGSTER_HOME="$(CURDIR)/dagster_home" dg dev

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal -m "not thorough"

test-thorough: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal -m thorough

test-all: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	$(BIN)/python docs/reference.py

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks

# Needs uv.
pins:
	uv pip compile pyproject.toml --extra dev --python-version 3.11 --universal --no-header --no-annotate -q -o constraints.txt

demo/cable.toml: | .venv/installed
	$(BIN)/cable-pipeline init demo --example demo

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[checkout]"
	$(BIN)/python -m compileall -q cable_pipeline
	$(BIN)/python -m cable_pipeline.policies.compile
	$(BIN)/python -m cable_pipeline.bundling.compile
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
