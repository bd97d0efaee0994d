"""Text that defines a sequence by its terms, in the same three passes."""
