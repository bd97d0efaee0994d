"""Settling a claim about a sequence or a series, with a proof that can be read and checked."""
