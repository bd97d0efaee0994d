"""The rows of a series in one parameter, without arithmetic in two letters."""
