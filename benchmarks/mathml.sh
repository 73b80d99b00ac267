#!/usr/bin/env bash
# Trains on each set and measures both decoders on its dev file, on one thread.
# usage: benchmarks/mathml.sh FOLDER, which holds SET.train.jsonl and SET.dev.jsonl
set -euo pipefail
data=$(realpath "${1:?usage: $0 FOLDER}")
cd "$(dirname "$0")/.."
gramend=${GRAMEND:-target/release/gramend}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

TIMEFORMAT='training: %1R s, of which %1U s computing'
for train in "$data"/*.train.jsonl; do
    echo "== $(basename "$train" .train.jsonl)"
    time "$gramend" train mathml "$train" -o "$scratch/model"
    "$gramend" eval-mathml --model "$scratch/model" --test "${train%.train.jsonl}.dev.jsonl"
done
