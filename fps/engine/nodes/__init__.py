"""The kinds of node, a small class for each operation."""
