#!/usr/bin/env bash
# Pin every library at its newest version for Python 3.11. Needs uv.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
compile() { uv pip compile pyproject.toml --quiet --python-version 3.11 --no-header --no-annotate "$@"; }

# pip installs our pins over the packages in Binder's image, and does not mend those that it breaks.
# So they are resolved with ours, and any that must move, such as Jupyter Notebook, is pinned too.
uv run --quiet --no-project --with-requirements .ci/binder.txt \
  scripts/binder_base.py binder/runtime.txt >"$scratch/image.txt"
sed 's/==/>=/' "$scratch/image.txt" >"$scratch/at-least.txt"

compile --extra test "$scratch/at-least.txt" >"$scratch/newest.txt"
compile --constraint "$scratch/newest.txt" >"$scratch/ours.txt"
# uv keeps the versions that it finds in its output file wherever it can.
cp "$scratch/image.txt" "$scratch/both.txt"
compile "$scratch/at-least.txt" --constraint "$scratch/ours.txt" --output-file "$scratch/both.txt"

grep -vxFf "$scratch/ours.txt" "$scratch/image.txt" >"$scratch/untouched.txt"
grep -vxFf "$scratch/untouched.txt" "$scratch/both.txt" >binder/requirements.txt
everything=$(compile --extra test --constraint binder/requirements.txt)
{
  echo "-c ../binder/requirements.txt"
  grep -vxFf binder/requirements.txt <<<"$everything"
} >.ci/pins.txt
