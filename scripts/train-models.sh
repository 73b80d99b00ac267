#!/usr/bin/env bash
# Rebuilds the embedded repair models, and prints their figures by cross-validation.
# usage: scripts/train-models.sh CORPUS [python|json|sql]... [-- FLAGS OF train repair]
# CORPUS holds python-errors/ and json-errors/; docs/ranking.md says where they come from. Only their training
# files are read. The valid Python is the standard library of the python3 on the PATH, and the packages below.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
gramend=${GRAMEND:-$root/target/release/gramend}
corpus=${1:?usage: $0 CORPUS [python|json|sql]... [-- FLAGS]}
shift
languages=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do languages+=("$1"); shift; done
[ $# -eq 0 ] || shift
[ ${#languages[@]} -gt 0 ] || languages=(python json sql)
packages=(numpy==2.1.3 pandas==2.2.3 matplotlib==3.9.2 scikit-learn==1.5.2 scipy==1.14.1
    networkx==3.4.2 nltk==3.9.1 django==5.1.3 more-itertools==10.5.0 seaborn==0.13.2)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for language in "${languages[@]}"; do
    case $language in
        python)
            library=$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
            python3 -m pip install --quiet --no-deps --no-compile --target "$scratch/packages" "${packages[@]}"
            python3 "$root/scripts/python_corpus.py" "$scratch/python" "$library" "$scratch/packages"
            files=("$scratch/python" "$corpus"/python-errors/train.jsonl "$corpus"/python-errors/train-tokens-only.jsonl)
            ;;
        json)
            python3 "$root/scripts/json_corpus.py" "$corpus/python-errors/train.jsonl" "$scratch/json"
            files=("$corpus/json-errors/train.jsonl" "$scratch/json")
            ;;
        sql) files=("$root/encodings/sql/examples/valid.sql") ;;
        *) echo "$0: no recipe for $language" >&2; exit 2 ;;
    esac
    "$gramend" train repair --lang "$language" -o "$root/encodings/$language/repair.model" "$@" "${files[@]}"
done
