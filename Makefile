PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

PYTEST := OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -n auto --dist worksteal

.PHONY: demo test test-all lint constraints

demo: $(VENV)/installed  ## Plan the synthetic town
	$(BIN)/pipeplan run cases/town --out results/town

# Modules are compiled when first imported, and kept for the processes that the tests start.
test: $(VENV)/installed-dev
	$(PYTEST) -m "not slow"

test-all: $(VENV)/installed-dev  ## With the large and exhaustive tests too
	$(PYTEST)

lint: $(VENV)/installed-dev node_modules/installed
	npm run --silent lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The versions to install, on every system. It needs uv, and keeps those already there unless given
# UPGRADE=--upgrade.
constraints:
	uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 $(UPGRADE) \
		--no-annotate --custom-compile-command "make constraints" --output-file constraints.txt

# The formatter, linter and type checker of the scripts. Only `make lint` needs Node.
node_modules/installed: package-lock.json
	npm ci --no-audit --no-fund
	touch $@

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) --no-compile --editable ".[dev]"
	touch $@
