name: results

on:
  pull_request:
    paths:
      - "**.dvc"
      - .dvc/**
      - .github/workflows/results.yml
      - Snakefile
      - bootstrap.py
      - dvc.lock
      - dvc.yaml
      - noxfile.py
      - params.yaml
      - profiles/**
      - pyproject.toml
      - requirements/**
      - results/**
      - rules/**
      - scripts/**
      - src/**
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read
  pull-requests: write

jobs:
  results:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the diff needs the base
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements/lock.txt
      # Nothing under data/ is cached: public sets are not ours to store, and results are recomputed.
      - name: Recompute the results and compare
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before || 'HEAD' }}
        run: python bootstrap.py nox -s results -- --base "$BASE" --comment "$RUNNER_TEMP/comment.md"
      - name: Comment on the pull request
        # A fork's pull request may not write, and has the job's summary alone.
        if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        run: |
          if [ -s "$RUNNER_TEMP/comment.md" ]; then
            gh pr comment "$NUMBER" --edit-last --create-if-none --body-file "$RUNNER_TEMP/comment.md"
          fi
