"""How fast the terms grow. Each method is one module, and `search` tries them in turn."""
