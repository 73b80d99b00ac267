#!/usr/bin/env bash
# Installs the peers, and runs them and gramend on the same inputs.
# usage: benchmarks/peers.sh CORPUS [SECTION...]
# CORPUS holds python-errors/ and json-errors/. The sections are listed in peers.py.
set -euo pipefail
corpus=$(realpath "${1:?usage: $0 CORPUS [SECTION...]}")
cd "$(dirname "$0")/.."
scripts/install-tools.sh --pip json_repair lark ruff
npm install --silent --no-save --prefix target/peers jsonrepair
cargo build --quiet --release --manifest-path benchmarks/cpct/Cargo.toml --target-dir target/peers
[ -n "${GRAMEND:-}" ] || cargo build --quiet --release
exec .venv/bin/python benchmarks/peers.py "$corpus" "${@:2}"
