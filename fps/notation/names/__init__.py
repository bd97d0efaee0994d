"""The second pass: from that tree to one in which every name is resolved."""
