"""The sum of a series at a point, as a ball that is proved to hold it."""
