"""What can be derived from a graph: recurrences, equations, and that it is zero."""
