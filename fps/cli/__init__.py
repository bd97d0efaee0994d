"""The `fps` command: arguments in, formatted text out."""
