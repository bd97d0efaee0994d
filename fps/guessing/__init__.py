"""From terms back to a generating function."""
