"""All that fps can say of a sequence, as lines for an OEIS draft."""
