"""The third pass: from the resolved tree to a series."""
