# The chart against NLTK, and the TPTP encoding against the E prover.
scripts/install-tools.sh --apt eprover --pip nltk
trees=encodings/treebank/algebra.trees
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

python benchmarks/treebank_nltk.py $trees $trees 14 30

"$GRAMEND" train treebank $trees --signature encodings/treebank/algebra.tsv -o "$scratch/model"
expect() {
    "$GRAMEND" parse --model "$scratch/model" --top 1 --prove --library $trees --premises 16 --prover-timeout 4000 -- "$2" |
        grep -x "verdict: $1" || { echo "not $1: $2"; exit 1; }
}
expect proved '! x cos -- -- x = cos x'
expect proved '! s ! t s INTER t SUBSET s UNION t'
expect refuted '! n SUC n = 0'
expect refuted '! x ! y sin x < sin x'
# `0 <= n` is in the library for numbers. It must not be used for reals.
expect unknown '! x 0 <= sin x'
