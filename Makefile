# Every target first installs what it needs into .venv, at the versions of requirements.lock.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-slow lint setup lock

demo: .venv/installed-plain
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

.venv/installed-plain: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "circsense needs Python 3.11 or newer; name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing circsense; this takes about a minute."
	$(INSTALL) -c requirements.lock setuptools
	$(INSTALL) -c requirements.lock --no-build-isolation --editable .
	touch $@

.venv/installed: .venv/installed-plain
	@echo "Installing the simulators, the synthesis tools and the test tools."
	$(INSTALL) -r requirements.lock
	touch $@

# After a change to the dependencies in pyproject.toml. It needs uv.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate pyproject.toml -o requirements.lock
