#!/usr/bin/env bash
# Trains the built-in model of `mathml --decoder greedy`, on generated formulas only. Build again afterwards to embed it.
set -euo pipefail
cd "$(dirname "$0")/.."
python3 scripts/mathml_corpus.py 12000 | "${GRAMEND:-target/release/gramend}" train mathml - --min-count 4 --depth 2 -o encodings/mathml/default.model
