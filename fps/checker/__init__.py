"""The steps of a proof as certificates, each with the short calculation that verifies it.

This layer lies below `operators` and `engine`, which search for the steps, so it cannot call them.
It shares only the arithmetic of polynomials with them.
"""
