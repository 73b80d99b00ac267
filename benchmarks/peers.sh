#!/usr/bin/env bash
# Installs the peers, and runs them and gramend on the same inputs.
# usage: benchmarks/peers.sh CORPUS [SECTION...]
# CORPUS holds python-errors/ and json-errors/. The sections are listed in peers.py. `latency` alone runs latency.py.
set -euo pipefail
corpus=$(realpath "${1:?usage: $0 CORPUS [SECTION...]}")
cd "$(dirname "$0")/.."
[ -n "${GRAMEND:-}" ] || cargo build --quiet --release
if [ "${2:-}" = latency ]; then
    scripts/install-tools.sh --pip matplotlib tree-sitter tree-sitter-java
    npm install --silent --no-save --no-audit --ignore-scripts --prefix target/antlr antlr4ng-cli@2.0.0
    jars=(target/antlr/node_modules/antlr4ng-cli/antlr4-*-complete.jar)
    exec .venv/bin/python benchmarks/latency.py "$corpus" "${jars[0]}" "$corpus/grammars/antlr/java-java8" docs/latency.png
fi
scripts/install-tools.sh --pip json_repair lark ruff
npm install --silent --no-save --prefix target/peers jsonrepair
cargo build --quiet --release --manifest-path benchmarks/cpct/Cargo.toml --target-dir target/peers
exec .venv/bin/python benchmarks/peers.py "$corpus" "${@:2}"
