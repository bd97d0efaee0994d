"""The integers modulo m, for any m from 2 on."""

from fps.rings.residues.ring import Residues, modulo

__all__ = ["Residues", "modulo"]
