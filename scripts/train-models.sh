#!/usr/bin/env bash
# Rebuilds the repair models of Python and JSON, and prints their figures.
# usage: scripts/train-models.sh CORPUS [python|json]... [-- FLAGS OF train repair]
# CORPUS holds python-errors/ and json-errors/; docs/ranking.md says where they come from. Only their training
# files are read. The valid Python is the standard library of the python3 on the PATH, and the packages below.
# The JSON recipe needs npm.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
gramend=${GRAMEND:-$root/target/release/gramend}
corpus=${1:?usage: $0 CORPUS [python|json]... [-- FLAGS]}
shift
languages=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do languages+=("$1"); shift; done
[ $# -eq 0 ] || shift
[ ${#languages[@]} -gt 0 ] || languages=(python json)
packages=(numpy==2.1.3 pandas==2.2.3 matplotlib==3.9.2 scikit-learn==1.5.2 scipy==1.14.1
    networkx==3.4.2 nltk==3.9.1 django==5.1.3 more-itertools==10.5.0 seaborn==0.13.2 twisted==24.10.0
    sqlalchemy==2.0.36 ipython==8.29.0 pillow==11.0.0 requests==2.32.3 flask==3.1.0 beautifulsoup4==4.12.3 pytest==8.3.3)
# These come last, so that training keeps them apart to tune and measure the model.
last_packages=(aiohttp==3.11.7 celery==5.4.0 click==8.1.7 docutils==0.21.2 gunicorn==23.0.0 jinja2==3.1.4 kombu==5.4.2
    luigi==3.5.2 openpyxl==3.1.5 paramiko==3.5.0 pelican==4.10.2 pylint==3.3.1 redis==5.2.0 rich==13.9.4 sphinx==8.1.3
    supervisor==4.2.5 tox==4.23.2 urwid==2.6.16 werkzeug==3.1.3)
node_packages=(webpack eslint jest typescript express @babel/core @babel/preset-env prettier rollup mocha lodash axios
    json5 ajv vite)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for language in "${languages[@]}"; do
    case $language in
        python)
            library=$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
            python3 -m pip install --quiet --no-deps --no-compile --target "$scratch/packages" "${packages[@]}"
            python3 -m pip install --quiet --no-deps --no-compile --target "$scratch/last" "${last_packages[@]}"
            python3 "$root/scripts/python_corpus.py" "$scratch/python" "$library" "$scratch/packages" "$scratch/last"
            # The PCFG's weight in the ranking was fitted on the last packages, so it learns from the others only.
            python3 "$root/scripts/python_corpus.py" "$scratch/pcfg" "$library" "$scratch/packages"
            "$gramend" train pcfg --lang python --pieces 2 -o "$root/encodings/python/syntax.pcfg" "$scratch/pcfg"
            files=("$scratch/python" "$corpus"/python-errors/train.jsonl "$corpus"/python-errors/train-tokens-only.jsonl)
            ;;
        json)
            python3 "$root/scripts/json_corpus.py" "$corpus/python-errors/train.jsonl" "$scratch/json"
            npm install --silent --ignore-scripts --legacy-peer-deps --prefix "$scratch/node" "${node_packages[@]}"
            python3 "$root/scripts/json_faults.py" "$scratch/faults.jsonl" "$scratch/node/node_modules"
            files=("$corpus/json-errors/train.jsonl" "$scratch/faults.jsonl" "$scratch/json")
            ;;

        
        *) echo "$0: no recipe for $language" >&2; exit 2 ;;
    esac
    "$gramend" train repair --lang "$language" -o "$root/encodings/$language/repair.model" "$@" "${files[@]}"
done
