"""Plain functions on blocks of coefficients. Every precondition is checked before FLINT runs."""
