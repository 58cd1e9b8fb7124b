name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  OMP_NUM_THREADS: 1

jobs:
  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make lint

  # The versions that start.py installs, on each system.
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install with the launcher
        if: runner.os == 'Windows'
        shell: cmd
        run: start.bat --help
      - name: Install with the launcher
        if: runner.os != 'Windows'
        run: ./start.command --help
      - run: python -m pip install --constraint constraints.txt --editable ".[dev]"
      - run: python -m pytest -n auto --dist worksteal

  # Both ends of the bounds in pyproject.toml. The libraries that the tests compare with would
  # hold some versions back, so they are left out, with the tests that need them.
  bounds:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { resolution: lowest-direct, python: "3.11" }
          - { resolution: highest, python: "3.14" }
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install uv
      - run: uv pip install --system --resolution ${{ matrix.resolution }} --requirements pyproject.toml
      - run: uv pip install --system httpx hypothesis psutil pytest pytest-xdist
      - run: python -m pipeplan run cases/town
      - run: >-
          python -m pytest -n auto tests/pipeplan/cli tests/pipeplan/test_forks.py
          tests/pipeplan/app/test_editing.py tests/pipeplan/app/test_safety.py
          tests/pipeplan/reading/test_faults.py tests/pipeplan/reading/test_gis.py
          tests/pipeplan/writing/test_works_files.py tests/optim/solver/test_highs.py
