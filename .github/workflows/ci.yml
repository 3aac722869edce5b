name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13"]
    env:
      CHROME_BIN: google-chrome # AppArmor denies the runner's chromium its sandbox
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # some tests read earlier releases
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make lint test test-slow
      - run: scripts/check-networkx
      - run: scripts/check-install wheel

  platforms:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04-arm, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python scripts/tasks.py experiments quick
      - run: python scripts/tasks.py test
        if: ${{ !cancelled() }}
      - name: Check limits, resuming, compare and the gate
        if: ${{ !cancelled() }}
        shell: bash
        run: .venv/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}/python scripts/check_platform.py system quick compare gate
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: quick-${{ matrix.system }}
          path: reports/quick

  versions:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { dependencies: oldest, python: "3.11" }
          - { dependencies: newest, python: "3.13" }
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make setup
      - run: scripts/check-versions ${{ matrix.dependencies }}

  performance:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the gate needs its baseline commit
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: make experiments CONFIG=quick
      - run: scripts/gate
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: reports
          path: |
            reports/quick
            reports/regress
