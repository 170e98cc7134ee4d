#!/usr/bin/env bash
# build_checker.sh [PROOFS [PROGRAM]]: prove the checker in the folder PROOFS, extract and build it.
set -euo pipefail

fail() {
    echo "error: $*" >&2
    exit 1
}

root="$(cd "$(dirname "$0")/.." && pwd)"
proofs="${1:-$root/build/coq}"
program="${2:-$root/build/frolov-verify}"

install="on Debian or Ubuntu: apt-get install coq libcoq-flocq ocaml-findlib libzarith-ocaml-dev"
echo "This takes about a minute the first time. It needs Coq, Flocq, OCaml and Zarith;"
echo "$install"
command -v coqc > /dev/null || fail "Coq is missing"
command -v ocamlfind > /dev/null || fail "ocamlfind is missing"
ocamlfind query zarith > /dev/null 2>&1 || fail "Zarith is missing"
"$root/scripts/build_proofs.sh" "$root/proofs/coq" "$proofs" Checker/Correctness checker_is_correct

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
