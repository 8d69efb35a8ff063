# Recomputes the results, shows what changed, and fails if the committed ones are stale.
# A remote that needs credentials takes them from the secret DVC_CONFIG_LOCAL: give it the text of
# your .dvc/config.local. An SSH, Google Cloud or Google Drive remote also needs the secret
# DVC_KEY_FILE, with the text of the private key or of the service account's JSON key.
# A pull request from a fork gets no secrets, so it can pull from a public remote only.
name: results

on:
  pull_request:
  push:
    branches: [main, master]
  workflow_dispatch:

permissions:
  contents: read
  pull-requests: write

defaults:
  run:
    working-directory: STUDY_FOLDER

jobs:
  results:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the diff needs the base
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: PYTHON_VERSION
      - name: Install the pinned myobench
        run: python -m pip install --requirement .github/requirements.txt
      - name: Install DVC, with what its remotes need
        env:
          DVC_CONFIG_LOCAL: ${{ secrets.DVC_CONFIG_LOCAL }}
        run: |
          printf '%s\n' "$DVC_CONFIG_LOCAL" > .dvc/config.local
          python -m pip install "$(python -m myobench.study.remotes)"
      - name: Give the remotes their key
        env:
          DVC_KEY_FILE: ${{ secrets.DVC_KEY_FILE }}
        run: |
          if [ -n "$DVC_KEY_FILE" ]; then
            (umask 077 && printf '%s\n' "$DVC_KEY_FILE" > "$RUNNER_TEMP/dvc_key")
            python -m myobench.study.remotes --key "$RUNNER_TEMP/dvc_key"
          fi
      - name: Pull the captures, recompute and compare
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before || 'HEAD' }}
        run: python -m myobench.workflow.review --base "$BASE" --comment "$RUNNER_TEMP/comment.md"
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
