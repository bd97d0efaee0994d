"""A graph of immutable nodes, each of which answers "your terms below x^n"."""
