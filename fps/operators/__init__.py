"""Linear recurrence and differential operators as values. Nothing here knows a graph."""
