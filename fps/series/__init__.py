"""The `Series` type, its functions, equations, printing and storage."""
