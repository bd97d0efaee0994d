"""What every layer may use: numbers, exponents, size forecasts, and the state of FLINT."""
