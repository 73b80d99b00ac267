#!/usr/bin/env bash
# `ccg parse` gives the meanings that nltk.ccg gives, and LaTeX accepts the figures.
scripts/install-tools.sh --apt texlive-latex-base --pip nltk

.venv/bin/python - <<'PYTHON'
import itertools, json, os, subprocess
from nltk.ccg import chart, lexicon
from nltk.sem.logic import Expression

path = "encodings/categorial/english.ccg"
entries = lexicon.fromstring(open(path).read(), include_semantics=True)
parser = chart.CCGChartParser(entries, chart.ApplicationRuleSet + chart.CompositionRuleSet)
slots = [["Alice", "the old cat", "Alice and Bob", "cat"], ["", "really", "thinks Bob"],
         ["sleeps", "loves", "gives Bob", "talks with"], ["", "Cathy", "the book"], ["", "today", "and Bob sleeps"]]
sentences = [" ".join(" ".join(parts).split()) for parts in itertools.product(*slots)]
command = [os.environ["GRAMEND"], "ccg", "parse", "--lexicon", path, "--batch", "--all", "--degree", "1",
           "--rules", "application,composition,crossed"]
batch = "".join(json.dumps({"input": sentence}) + "\n" for sentence in sentences)
reports = subprocess.run(command, input=batch, capture_output=True, text=True).stdout.splitlines()

parsed = 0
for sentence, report in zip(sentences, reports, strict=True):
    theirs = {str(tree.label()[0].semantics()) for tree in parser.parse(sentence.split())}
    ours = [str(Expression.fromstring(result["text"].replace("∧", "&"))) for result in json.loads(report)["results"]]
    assert sorted(ours) == sorted(theirs), (sentence, ours, theirs)
    parsed += bool(ours)
assert 0 < parsed < len(sentences)
print(f"{len(sentences)} sentences, of which {parsed} parse, have NLTK's meanings")
PYTHON

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
{
    printf '%s\n' '\documentclass{article}\begin{document}\tiny'
    for show in net terms; do
        "$GRAMEND" lambek parse --lexicon encodings/categorial/moons.lex --format latex --show $show \
            every astronomer saw some planet
    done
    "$GRAMEND" ccg parse --tagged --format latex -- '#$%&~_^\{}é|np \end{document}|s\np'
    printf '%s\n' '\end{document}'
} > "$scratch/figures.tex"
pdflatex -halt-on-error -interaction=batchmode -output-directory "$scratch" "$scratch/figures.tex"
