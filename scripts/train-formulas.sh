#!/usr/bin/env bash
# Trains the ranking of formulas' readings, and prints its cross-validation. The binary must have been built with the
# present grammar. Build again afterwards to embed the model.
set -euo pipefail
cd "$(dirname "$0")/.."
"${GRAMEND:-target/release/gramend}" train formulas encodings/formula/examples.tsv -o encodings/formula/readings.model
