#!/usr/bin/env bash
# Times training and parsing with the default settings, on one thread, and compares depth 2 with NLTK.
# usage: benchmarks/treebank.sh FOLDER, which holds train.trees.gz and dev.trees
set -euo pipefail
data=$(realpath "${1:?usage: $0 FOLDER}")
cd "$(dirname "$0")/.."
export GRAMEND=${GRAMEND:-target/release/gramend}
scripts/install-tools.sh --apt time --pip nltk
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

/usr/bin/time -f "training: %e s, of which %U s computing; %M KB" "$GRAMEND" train treebank "$data/train.trees.gz" -o "$scratch/model"
/usr/bin/time -f "parsing: %e s, of which %U s computing; %M KB" "$GRAMEND" eval-treebank --model "$scratch/model" --test "$data/dev.trees" --jobs 1
.venv/bin/python benchmarks/treebank_nltk.py "$data/train.trees.gz" "$data/dev.trees"
