#!/usr/bin/env bash
# build_checker.sh [PROOFS [PROGRAM]]: extract the checker from the compiled proofs, and build it.
set -euo pipefail

fail() {
    echo "error: $*" >&2
    exit 1
}

root="$(cd "$(dirname "$0")/.." && pwd)"
proofs="${1:-$root/build/coq}"
program="${2:-$root/build/frolov-verify}"

install="on Debian or Ubuntu: apt-get install"
command -v coqc > /dev/null || fail "Coq is missing; $install coq libcoq-flocq"
command -v ocamlfind > /dev/null ||
    fail "ocamlfind is missing; $install ocaml-findlib libzarith-ocaml-dev"
ocamlfind query zarith > /dev/null 2>&1 || fail "Zarith is missing; $install libzarith-ocaml-dev"
[ -f "$proofs/Checker/Correctness.vo" ] ||
    fail "the checker's proof is not in $proofs; run make proofs"

proofs="$(cd "$proofs" && pwd)"
work="$(dirname "$program")/checker"
mkdir -p "$work"
cp "$root/checker/Extract.v" "$root/checker/driver.ml" "$work"
(
    cd "$work"
    coqc -Q "$proofs" Frolov Extract.v
    echo "include Z" > zarith.ml
    ocamlfind ocamlopt -package zarith -linkpkg -inline 200 -o frolov-verify \
        zarith.ml proved.mli proved.ml driver.ml
)
mv "$work/frolov-verify" "$program"
echo "built $program"
