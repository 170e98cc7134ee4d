#!/usr/bin/env bash
# Runs the main commands here and on emulated ARM, and requires the same output from both. Then it
# runs the tests of the floating-point mode on ARM, where another register holds that mode.
#
#     scripts/check_arm.sh NATIVE_PYTHON ARM_PYTHON
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
native=$(realpath --no-symlinks "$1")  # a virtual environment's Python is a link
arm=$(realpath "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/native" "$scratch/arm"

# Runs frolov in the named folder, and prints its output without the times.
frolov() {
    local python=$1 folder=$2
    shift 2
    (cd "$scratch/$folder" && "$python" -m verified_frolov "$@") |
        sed -E 's/[0-9.]+ s\b//g; s/"seconds": [0-9.e-]+//g'
}

same_on_both() {
    echo "frolov $*"
    frolov "$native" native "$@" > "$scratch/native.txt"
    frolov "$arm" arm "$@" > "$scratch/arm.txt"
    diff "$scratch/native.txt" "$scratch/arm.txt"
}

if [ "$("$arm" -c 'import platform; print(platform.machine())')" != aarch64 ]; then
    echo "error: $arm is not a Python for ARM" >&2
    exit 2
fi

same_on_both count --dim 16 --scale 2^24
same_on_both count --dim 4 --lower 0 --upper "5*sqrt(2)" --certificate count.json
same_on_both check count.json --full --engine arb
same_on_both count --polynomial default:5 --scale 2^16 --engine sphere
same_on_both count --polynomial default:5 --scale 2^16 --engine cosets
same_on_both table --dim 4 --max-log2 12 --json
same_on_both nodes --dim 4 --scale 2^10 --indices
same_on_both nodes --dim 4 --scale 2^10 -o nodes.csv
same_on_both compare nodes.csv --dim 4 --scale 2^10
same_on_both boundary --dim 4 --scale 2^24
same_on_both audit --dim 4 --scale 2^24 --dtype float32
same_on_both audit --dim 4 --scale 2^24 --dtype float32 --fma --rounding up
same_on_both sweep --dim 4 --dtype float32 --max-log2 8 --json
same_on_both precision --dim 4 --scale 2^10
same_on_both worst-case --dim 2 --scale 2^8
same_on_both worst-case --dim 2 --scale 2^12
same_on_both count --field "x^3-x^2-10*x+8" --dual --trace 30
same_on_both prove --max-n 2

cd "$checkout"
"$arm" -m pytest -q -p no:cacheprovider tests/process/test_float_modes.py
echo "ARM gave the same output as this machine"
