name: tests

on:
  pull_request:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
        python: ["3.11", "3.13"]
        sessions: [lint types tests]
        include:
          - {os: ubuntu-latest, python: "3.11", sessions: lowest wheels}
          - {os: windows-latest, python: "3.13", sessions: portable}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements/lock.txt
      - run: python bootstrap.py nox -s ${{ matrix.sessions }}
