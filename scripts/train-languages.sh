#!/usr/bin/env bash
# Rebuilds the general model, or the small repair model and the PCFG of a language, and prints their figures.
# usage: scripts/train-languages.sh CORPUS general|java|javascript|c|sql...
# CORPUS holds languages/; docs/ranking.md says where it comes from. Only its training files are read. The rest is fetched
# with npm, pip, cargo and apt, which needs its deb-src lines. Build gramend again after `general`: the others lean on it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
gramend=${GRAMEND:-$root/target/release/gramend}
corpus=$(cd "${1:?usage: $0 CORPUS general|java|javascript|c|sql...}/languages" && pwd)
shift
node_packages=(acorn acorn-jsx eslint webpack lodash moment d3 three rxjs react react-dom koa mocha jquery axios ramda vue
    yargs marked js-yaml semver async react-bootstrap react-router react-native@0.72 standard pino)
crates=(zstd-sys libz-sys curl-sys lua-src lzma-sys libssh2-sys)
debian_packages=(lua-penlight lua-ldoc lua-busted luarocks guile-3.0-libs slib)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

sample() { python3 "$root/scripts/sample_files.py" "$@"; }

# Fills the folder of this name with valid files.
gather() {
    [ ! -d "$1" ] || return 0
    case $1 in
        java) sample java java 2000 "$corpus/java.train.jsonl.gz" ;;
        javascript)
            npm install --silent --ignore-scripts --legacy-peer-deps --prefix node "${node_packages[@]}"
            sample javascript js,mjs,cjs 2500 node
            ;;
        c)
            cargo new --quiet crates
            (cd crates && cargo add --quiet "${crates[@]}" && cargo vendor --quiet >/dev/null)
            sample c c 400 "${crates[@]/#/crates/vendor/}"
            ;;
        sql)
            apt-get source -qq --download-only sqlite3
            mkdir sqlite && tar xf sqlite3_*.orig.tar.xz -C sqlite
            sample sql sql 3000 "$corpus/sql.train.jsonl.gz" sqlite/*/test
            ;;
    esac
}

train_general() {
    for language in java javascript c sql; do gather "$language"; done
    python3 -m pip install --quiet --no-deps --no-compile --target packages flask requests click rich jinja2 pygments
    apt-get download -qq "${debian_packages[@]}"
    for package in *.deb; do dpkg -x "$package" debian; done
    sample python py 400 packages
    sample json json 400 node
    sample lua lua 400 debian
    sample scheme scm 400 debian
    sample css css 400 node /usr/share
    sample xml xml,svg 300 node /usr/share
    sample toml toml 400 "${CARGO_HOME:-$HOME/.cargo}/registry"
    local grammars=$root/encodings/grammars
    "$gramend" train general -o "$root/encodings/general.model" java=java javascript=javascript c=c sql=sql python=python \
        json=json "$grammars/Lua.g4=lua" "$grammars/Scheme.g4=scheme" "$grammars/Css.g4=css" "$grammars/Xml.g4=xml" \
        "$grammars/toml.lark=toml"
}

for language in "$@"; do
    case $language in
        general) train_general; continue ;;
        java | javascript | sql) pairs=() pieces=1 ;;
        c) pairs=("$corpus/c-errors.train.jsonl.gz") pieces=6 ;;
        *) echo "$0: no recipe for $language" >&2; exit 2 ;;
    esac
    gather "$language"
    "$gramend" train repair --small --lang "$language" -o "$root/encodings/$language/repair.model" "${pairs[@]}" "./$language"
    "$gramend" train pcfg --lang "$language" --pieces "$pieces" -o "$root/encodings/$language/syntax.pcfg" "./$language"
done
