"""Evaluating a graph modulo m, wherever that is sure to give the exact terms reduced."""
