# Every target first sets up .venv from requirements.lock.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint setup lock

demo: setup
	$(BIN)/circsense demo -o build/demo

test: setup
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-slow: setup
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m slow

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: .venv/installed

.venv/installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "circsense needs Python 3.11 or newer; name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the locked packages; this takes a minute or two."
	$(BIN)/python -m pip install --quiet -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# After a change to the dependencies in pyproject.toml. It needs uv.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate pyproject.toml -o requirements.lock
