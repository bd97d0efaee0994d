"""The first pass: from text to a tree that says how a formula is written."""
