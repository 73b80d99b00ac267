//! Categorial grammars.
