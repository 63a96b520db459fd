name: CI

on:
  push:
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  checks:
    name: ${{ github.event_name == 'schedule' && 'Newest libraries' || 'Tested pins' }}
    runs-on: ubuntu-latest
    # Debian, so that .ci/run can install its chromium.
    container: ${{ github.event_name == 'schedule' && 'python:3-bookworm' || 'python:3.11-bookworm' }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          # Tests of compatibility read the first release from the history.
          fetch-depth: 0
      # The checkout belongs to the runner's user, and a test installs from it by git URL.
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run ${{ github.event_name == 'schedule' && '--newest' || '' }}

  # The jobs below have never been run.
  binder:
    name: Binder image
    # Not in a container, because it needs the runner's Docker. It uses the runner's browser.
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/binder --image

  macos:
    name: macOS
    runs-on: macos-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python3 -m venv .venv
      - run: .venv/bin/pip install -c .ci/pins.txt -e ".[test]"
      - run: .venv/bin/pytest -n 2

  windows:
    name: Windows
    runs-on: windows-latest
    timeout-minutes: 90
    env:
      # The version that the py launcher picks.
      PY_PYTHON: "3.11"
    defaults:
      run:
        # Windows PowerShell 5, and not the later pwsh.
        shell: powershell
    # A step holds one command, because PowerShell and cmd carry on after a command that fails.
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: py -m venv .venv
      - run: .venv\Scripts\pip install -c .ci/pins.txt -e ".[test]"
      - run: .venv\Scripts\pytest -n 2
      - run: .venv\Scripts\pip install .
        shell: cmd
      - run: .venv\Scripts\lecturekit start --no-launch
        shell: cmd
