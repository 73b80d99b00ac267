import collections


def commonest(path, count=10):
    """The words that a file uses most."""
    with open(path) as file:
        words = file.read().lower().split()
    tally = collections.Counter(word.strip(".,;") for word in words  # no punctuation
    retrun tally.most_common(count)


for word, times in commonest("README.md")
    print "%6d %s" % (times, word)
