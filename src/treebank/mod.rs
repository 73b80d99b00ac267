//! Treebank PCFGs.
