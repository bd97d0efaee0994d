"""Ways to add up many terms at once, each for terms of one form."""
