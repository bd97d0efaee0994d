"""Terms as people keep them: b-files, lists, JSON and spreadsheets."""
