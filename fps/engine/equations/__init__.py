"""Solving equations in series. See docs/architecture.md for why each step is a proof."""
