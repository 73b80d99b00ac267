# The tree edit distance against the zss package. A model of few formulas makes many kinds of mistake.
scripts/install-tools.sh --pip zss
python scripts/mathml_corpus.py 80 1 | "$GRAMEND" eval-mathml - --folds 2 --each | python scripts/check_tree_distance.py

# The readings of formulas against SymPy.
scripts/install-tools.sh --pip sympy latex2mathml
python scripts/check_formulas.py "$GRAMEND" tests/data/mathml/*formulas.tsv
