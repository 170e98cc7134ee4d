#!/usr/bin/env bash
# build_proofs.sh SOURCE BUILD: compile the Coq files, and hold Theorems.v to the pinned axioms.
# build_proofs.sh SOURCE BUILD FILE THEOREM: the same for one theorem, and only the files it needs.
set -euo pipefail
export LC_ALL=C

fail() {
    echo "error: $*" >&2
    exit 1
}

install="on Debian or Ubuntu: apt-get install coq libcoq-flocq"
command -v coqc > /dev/null && command -v coq_makefile > /dev/null || fail "Coq is missing; $install"

source="$(cd "$1" && pwd)"
mkdir -p "$2"
cd "$2"

echo "From Flocq Require Core." > HasFlocq.v
coqc HasFlocq.v 2> /dev/null || fail "the Coq library Flocq is missing; $install"

# The audit below sees only what the theorems use. This covers every file.
holes='Admitted|admit|Abort|Axioms?|Parameters?|Conjectures?|bypass_check|Unset \w+ Checking'
if grep -rnwE --include='*.v' "$holes" "$source" >&2; then
    fail "a proof is left open, or something is assumed"
fi

files=$(cd "$source" && find . -name '*.v' | sort)
# A compiled file whose source is gone must not stand in for it.
[ "$files" = "$(cat files.txt 2> /dev/null)" ] || find . -name '*.vo' -delete
echo "$files" > files.txt
for file in $files; do
    mkdir -p "$(dirname "$file")"
    cmp -s "$source/$file" "$file" || cp "$source/$file" "$file"
done
# A Hypothesis or Variable outside a section is an axiom too, which the flag makes an error.
# shellcheck disable=SC2086
coq_makefile -Q . Frolov -arg -w -arg +local-declaration $files -o Makefile
make --no-print-directory -j "$(getconf _NPROCESSORS_ONLN)" ${3:+"$3.vo"}

# Coq's own index of what the file declares, however that is spelt.
theorems=${4:-$(awk '$1 == "prf" || $1 == "def" { print ($3 == "<>" ? "" : $3 ".") $4 }' Theorems.glob)}
{
    echo "From Frolov Require Import $(basename "${3:-Theorems}")."
    echo "Definition everything := (tt $(sed 's/^/, @/' <<< "$theorems"))."
    echo "Print Assumptions everything."
} > Audit.v
coqc -Q . Frolov Audit.v > audit.txt
# Each assumption starts a line with its name.
used=$(sed -nE '/^(Axioms:|Closed under the global context)$/d; s/^([^ ]+).*/\1/p' audit.txt | sort)
unpinned=$(comm -23 <(echo "$used") <(sort "$source/axioms.txt"))
[ -z "$unpinned" ] || fail "the theorems assume more than axioms.txt allows:" $unpinned

proved=${4:+"$4 is"}
echo "${proved:-"$(wc -w <<< "$theorems") theorems are"} proved, from these axioms alone:"
sed 's/^/  /' <<< "$used"
