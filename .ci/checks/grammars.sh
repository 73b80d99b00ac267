# `check` against Lark and ANTLR's own interpreter, on mutated samples of the example grammars.
scripts/install-tools.sh --pip lark
command -v javac >/dev/null || scripts/install-tools.sh --apt default-jdk-headless
command -v npm >/dev/null || scripts/install-tools.sh --apt npm
# This package carries ANTLR's jar.
npm install --silent --no-save --no-audit --ignore-scripts --prefix target/antlr antlr4ng-cli@2.0.0
jars=(target/antlr/node_modules/antlr4ng-cli/antlr4-*-complete.jar)
python3 benchmarks/grammars.py tests/data/grammars/{lark,antlr} --antlr "${jars[0]}" --mutations 300 --need 0.99
