#!/usr/bin/env bash
# Trains the built-in MathML model, on generated formulas only. Build again afterwards to embed it.
set -euo pipefail
cd "$(dirname "$0")/.."
python3 scripts/mathml_corpus.py 12000 | "${GRAMEND:-target/release/gramend}" train mathml - --min-count 4 -o encodings/mathml/default.model
