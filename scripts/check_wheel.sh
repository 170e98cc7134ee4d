#!/usr/bin/env bash
# Builds the source distribution and from it the wheel, which then runs in a new environment,
# outside the checkout and read-only.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

"${PYTHON:-python3}" -m venv "$scratch/env"
mkdir "$scratch/source"  # a copy, so that nothing left from an earlier build gets in
git -C "$root" ls-files | grep -v '^\.' | sort > "$scratch/files"
tar -C "$root" -c -T "$scratch/files" | tar -C "$scratch/source" -x
cd "$scratch"
env/bin/python -m pip install -q build
env/bin/python -m build -o dist source > build.log || { cat build.log; exit 1; }
if tar -tzf dist/*.tar.gz | cut -d / -f 2- | sort | comm -13 - files | grep .; then
    echo "error: the source distribution lacks these files" >&2
    exit 1
fi
env/bin/python -m pip install -q --prefer-binary --no-compile dist/*.whl
chmod -R a-w env/lib/*/site-packages/verified_frolov
export XDG_CACHE_HOME="$scratch/cache"

env/bin/frolov count --dim 16 --scale 2^30 | grep "^1073829043 points, certified"
env/bin/frolov count --polynomial default:3 --scale 2^16 | grep "^65537 points, certified"
env/bin/frolov audit --dim 4 --scale 2^24 --dtype float32 | grep "8 spurious, 0 missed"
env/bin/frolov table --dim 4 --max-log2 5 | grep "5 agree with the paper"
env/bin/frolov prove --max-n 3 | grep "statements hold"
