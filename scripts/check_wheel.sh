#!/usr/bin/env bash
# Builds the wheel, and runs it from a new environment, outside the checkout and read-only.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

"${PYTHON:-python3}" -m venv "$scratch/env"
mkdir "$scratch/source"  # a copy, so that nothing left from an earlier build gets in
cp -R "$root"/{pyproject.toml,README.md,LICENSE,verified_frolov} "$scratch/source"
cd "$scratch"
env/bin/python -m pip wheel -q --no-deps -w dist ./source
env/bin/python -m pip install -q --prefer-binary --no-compile dist/*.whl
chmod -R a-w env/lib/*/site-packages/verified_frolov
export XDG_CACHE_HOME="$scratch/cache"

env/bin/frolov count --dim 16 --scale 2^30 | grep "^1073829043 points, certified"
env/bin/frolov count --polynomial default:3 --scale 2^16 | grep "^65537 points, certified"
env/bin/frolov audit --dim 4 --scale 2^24 --dtype float32 | grep "8 spurious, 0 missed"
env/bin/frolov table --dim 4 --max-log2 5 | grep "5 agree with the paper"
env/bin/frolov prove --max-n 3 | grep "statements hold"
