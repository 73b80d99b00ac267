#!/usr/bin/env bash
# Installs the outside programs that checks and benchmarks compare against. `cargo test` needs none of them.
# usage: scripts/install-tools.sh [--apt PACKAGE...] [--pip PACKAGE...]
# Python packages go into .venv at the project's root.
set -euo pipefail
cd "$(dirname "$0")/.."

apt=() pip=() kind=
for word in "$@"; do
    case "$word:$kind" in
        --apt:* | --pip:*) kind=$word ;;
        *:--apt) dpkg -s "$word" >/dev/null 2>&1 || apt+=("$word") ;;
        *:--pip) pip+=("$word") ;;
        *) echo "usage: $0 [--apt PACKAGE...] [--pip PACKAGE...]" >&2; exit 2 ;;
    esac
done

if [ ${#apt[@]} -gt 0 ]; then
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${apt[@]}" >/dev/null
fi
if [ ${#pip[@]} -gt 0 ]; then
    [ -x .venv/bin/pip ] || python3 -m venv .venv
    .venv/bin/pip install --quiet --disable-pip-version-check "${pip[@]}"
fi
