#!/usr/bin/env bash
# Installs the committed tree in each of the three ways, outside the checkout, and repairs a file with each.
# usage: scripts/check-install.sh [--debug]    (--debug builds faster)
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/install-tools.sh --pip maturin
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target/install}
profile=$([ "${1:-}" = --debug ] && echo dev || echo release)

git clone --quiet . "$scratch/clone"
(cd "$scratch/clone" && cargo package --quiet --locked --no-verify)
crate=$(ls -t "$CARGO_TARGET_DIR"/package/gramend-*.crate | head -n 1)
size=$(wc -c <"$crate")
echo "the crate has $size bytes"
[ "$size" -lt 10000000 ]
tar -xzf "$crate" -C "$scratch"
cargo install --quiet --locked --profile "$profile" --path "$scratch"/gramend-* --root "$scratch/crate"
cargo install --quiet --locked --profile "$profile" --git "file://$scratch/clone" --root "$scratch/git" gramend
.venv/bin/maturin build --quiet --profile "$profile" --manifest-path "$scratch/clone/Cargo.toml" --out "$scratch/wheels"
python3 -m venv "$scratch/wheel"
"$scratch/wheel/bin/pip" install --quiet --disable-pip-version-check "$scratch"/wheels/*.whl

cd "$scratch"
rm -rf clone gramend-*
for way in crate git wheel; do
    echo 'print(len(words)' >broken.py
    "$way/bin/gramend" fix --write broken.py >/dev/null
    [ "$(cat broken.py)" = 'print(len(words))' ]
    echo "installed from the $way: repairs a file"
done
[ "$(head -c 2 wheel/bin/gramend | tr -d '\0')" != '#!' ]
wheel/bin/python -c 'import gramend; assert gramend.loads("[1, 2") == [1, 2]'
echo "the wheel's command is native, and its package repairs JSON"
