PYTHON ?= python3
BIN := .venv/bin
# Many tests start a process, which starts sooner if Python may keep its bytecode.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist worksteal

.PHONY: demo test test-wide lint benchmarks test-lowest test-newest

demo: .venv/.product
	$(BIN)/asrs demo --report report.html

test: .venv/.dev
	$(PYTEST) -m 'not wide'

test-wide: .venv/.dev
	$(PYTEST) -m wide

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.benchmarks
	$(BIN)/python -m benchmarks

# Each installs the product afresh, as a user would get it, and runs the main commands.
test-lowest:
	"$$($(PYTHON) tests/support/versions.py oldest-python)" -m venv --clear .venvs/lowest
	$(PYTHON) tests/support/versions.py lowest-packages > .venvs/lowest/pins.txt
	.venvs/lowest/bin/pip install --quiet --requirement .venvs/lowest/pins.txt .
	.venvs/lowest/bin/python tests/support/main_commands.py

test-newest:
	"$$($(PYTHON) tests/support/versions.py newest-python)" -m venv --clear .venvs/newest
	.venvs/newest/bin/pip install --quiet '.[cluster]'
	.venvs/newest/bin/python tests/support/main_commands.py

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable .
	@touch $@

# Compiling every module would double the time. The tests compile those that they import.
.venv/.dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	@touch $@

.venv/.benchmarks: .venv/.product
	$(BIN)/pip install --quiet --editable '.[benchmarks]'
	@touch $@
