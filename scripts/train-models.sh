#!/usr/bin/env bash
# Rebuilds the embedded repair models of Python and JSON, and prints their figures by cross-validation.
# usage: scripts/train-models.sh CORPUS [python|json]... [-- FLAGS OF train repair]
# CORPUS holds python-errors/ and json-errors/; docs/ranking.md says where they come from. Only their training
# files are read. The valid Python is the standard library of the python3 on the PATH.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
gramend=${GRAMEND:-$root/target/release/gramend}
corpus=${1:?usage: $0 CORPUS [python|json]... [-- FLAGS]}
shift
languages=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do languages+=("$1"); shift; done
[ $# -eq 0 ] || shift
[ ${#languages[@]} -gt 0 ] || languages=(python json)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for language in "${languages[@]}"; do
    case $language in
        python)
            library=$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
            mapfile -t files < <(find "$library" -name '*.py' -not -path '*/site-packages/*' -not -path '*/lib2to3/*' \
                -not -path '*/encodings/*' | LC_ALL=C sort)
            files+=("$corpus"/python-errors/train.jsonl "$corpus"/python-errors/train-tokens-only.jsonl)
            ;;
        json)
            python3 "$root/scripts/json_corpus.py" "$corpus/python-errors/train.jsonl" "$scratch/json"
            files=("$corpus/json-errors/train.jsonl" "$scratch/json")
            ;;
        *) echo "$0: no recipe for $language" >&2; exit 2 ;;
    esac
    "$gramend" train repair --lang "$language" -o "$root/encodings/$language/repair.model" "$@" "${files[@]}"
done
