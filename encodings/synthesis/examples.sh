#!/usr/bin/env bash
# One example of each query that only SAT answers. The binary is $GRAMEND, or gramend on the PATH.
set -euo pipefail
gramend=$(realpath "$(command -v "${GRAMEND:-gramend}")")
cd "$(dirname "$0")"
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# show STATUS TITLE ARGUMENT...: runs gramend, and stops unless it exits with STATUS.
show() {
    local expected=$1 status=0
    printf '\n# %s\n$ gramend %s\n' "$2" "${*:3}"
    "$gramend" "${@:3}" || status=$?
    [ "$status" = "$expected" ]
}

show 0 "Holes of one name take one token" complete -g sums.tidy --top 4 -- "?a ?op ?a ?op x"
show 0 "Holes that differ, or take a set" complete -g sums.tidy --differ a,b --hole "a=x y" -- "?a + ?b"
show 0 "Required and forbidden tokens" complete -g sums.tidy --require "*" --forbid x --forbid y -- "_ _ _"
show 0 "A bound on a count" complete -g sums.tidy --occurs "(=2..3" --top 3 -- "_ _ _ x _ _ _"
show 0 "A regular expression" complete -g sums.tidy --regex "x ('+' y)*" -- "_ _ _ _ _"
show 0 "A span that is not edited" repair -g sums.tidy --radius 1 --keep 1..4 -- "( x + y"
show 0 "Two grammars" complete -g ab-c.tidy -g a-bc.tidy -- "_ _ _ _ _ _ _ _ _"
show 0 "Outside a grammar" complete -g ab-c.tidy --not-grammar a-bc.tidy -- "_ _ _"
show 0 "Where two grammars differ" compare sums.tidy sums-faulty.tidy
show 1 "Two grammars that agree" compare sums.tidy sums-ambiguous.tidy --max-length 9
show 0 "A string with two trees" ambiguity dangling-else.tidy
for sketch in anbn brackets expression; do
    show 0 "Holes in a grammar" synth -g $sketch.tidy --accept $sketch.accept --reject $sketch.reject --top 1
done
show 0 "The fewest rule changes" synth --repair -g sums-faulty.tidy --accept sums.accept --reject expression.reject --top 3
show 1 "Constraints that conflict" complete -g sums.tidy --require "(" --forbid z --require + -- "_ _ _"
show 1 "Examples that conflict" synth -g anbn.tidy --accept brackets.accept --reject brackets.reject
show 1 "A proof" ambiguity sums.tidy --max-length 7 --proof "$scratch/sums.drat"
show 0 "A formula" encode complete -g ab-c.tidy --exact -- "_ _"

if command -v cadical >/dev/null; then
    "$gramend" encode ambiguity sums-ambiguous.tidy --max-length 5 >"$scratch/query.cnf"
    cadical -q "$scratch/query.cnf" >"$scratch/model" || [ $? = 10 ]
    show 0 "Another solver's model" decode "$scratch/query.cnf" "$scratch/model"
fi
