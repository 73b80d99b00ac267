#!/usr/bin/env bash
# CaDiCaL must agree with both of our solvers on exported formulas, its models must decode to answers, and the
# checker rate must accept our proofs.
set -euo pipefail
scripts/install-tools.sh --apt cadical
# Debian has no DRAT checker. This one takes a minute or two to build, so it is kept between runs.
tools=${XDG_CACHE_HOME:-$HOME/.cache}/gramend-tools
rate=$tools/bin/rate
[ -x "$rate" ] || cargo install --quiet rate --version 0.3.0 --debug --root "$tools"

GRAMEND=$(realpath "$GRAMEND")
cd encodings/synthesis
./examples.sh >/dev/null
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
checks=0

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

status_of() {
    "$@" >"$scratch/out" && echo 0 || echo $?
}

is_verified() {
    "$rate" "$1" "$scratch/proof" >"$scratch/verdict" && grep -qx 's VERIFIED' "$scratch/verdict"
}

# solvable QUERY...: CaDiCaL's model decodes to one of the answers of each solver.
solvable() {
    "$GRAMEND" encode "$@" >"$scratch/formula"
    [ "$(status_of cadical -q "$scratch/formula")" = 10 ] || fail "CaDiCaL finds no model: $*"
    "$GRAMEND" decode --format json "$scratch/formula" "$scratch/out" >"$scratch/decoded"
    for solver in varisat splr; do
        "$GRAMEND" "$1" --all --format json --solver $solver "${@:2}" | cat "$scratch/decoded" - | python3 -c '
import json, sys
def meaning(result):
    rules = [line.split(" -> ") for line in result["text"].splitlines() if " -> " in line]
    return {(head, body) for head, bodies in rules for body in bodies.split(" | ")} or result.get("tree", result["text"])
decoded, listed = (list(map(meaning, json.loads(line)["results"])) for line in sys.stdin)
sys.exit(decoded[0] not in listed)' || fail "$solver lacks CaDiCaL's answer: $*"
    done
    checks=$((checks + 1))
}

# unsolvable QUERY...: no solver finds a model, and the proof holds.
unsolvable() {
    "$GRAMEND" encode "$@" >"$scratch/formula"
    [ "$(status_of cadical -q "$scratch/formula")" = 20 ] || fail "CaDiCaL finds a model: $*"
    for solver in varisat splr; do
        rm -f "$scratch/proof"
        [ "$(status_of "$GRAMEND" "$1" --solver $solver --proof "$scratch/proof" "${@:2}")" = 1 ] || fail "$solver: $*"
        is_verified "$scratch/formula" || fail "rate rejects the proof: $*"
    done
    checks=$((checks + 1))
}

solvable repair -g sums.tidy --radius 2 -- "( x + y *"
solvable repair -g sums.tidy --keep 1..2 --occurs "*=2" -- "( x + y"
solvable complete -g sums.tidy --differ a,b --regex "'(' .*" -- "_ ?a _ ?b _ _ ?a"
solvable complete -g ab-c.tidy -g a-bc.tidy --require a -- "_ _ _ _ _ _ _ _ _"
solvable complete -g sums.tidy --not-grammar sums-faulty.tidy -- "_ _ _ _ _"
solvable parse -g sums-ambiguous.tidy -- "x + y * z + x"
solvable compare sums.tidy sums-faulty.tidy --max-length 6
solvable ambiguity sums-ambiguous.tidy --max-length 5
solvable synth -g anbn.tidy --accept anbn.accept --reject anbn.reject
solvable synth --repair --radius 1 -g sums-faulty.tidy --accept expression.accept --reject expression.reject --accept sums.accept

unsolvable complete -g sums.tidy --exact -- "x _"
unsolvable complete -g ab-c.tidy -g a-bc.tidy --exact -- "_ _ _ _ _ _ _ _ _ _ _ _ _ _"
unsolvable complete -g sums.tidy --occurs "(=2" --occurs ")=3" -- "_ _ _ _ _ _ _ _ _"
unsolvable repair -g sums.tidy --radius 2 --not-grammar sums-ambiguous.tidy -- "( x + y *"
unsolvable repair -g a-bc.tidy --require c --forbid b -- "a"
unsolvable compare sums.tidy sums-ambiguous.tidy --max-length 9
unsolvable synth -g anbn.tidy --accept brackets.accept --reject brackets.reject
unsolvable ambiguity sums.tidy --max-length 9

# The checker can say no: the last proof does not refute a formula that has a model.
"$GRAMEND" encode ambiguity sums-ambiguous.tidy --max-length 9 >"$scratch/formula"
! is_verified "$scratch/formula" || fail "rate accepts a false proof"
echo "synthesis: $checks passed, 0 failed"
