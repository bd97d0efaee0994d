"""The OEIS on local files: reading entries, checking their formulas, and looking terms up."""

from fps.oeis.checking import check
from fps.oeis.data import Data
from fps.oeis.entries import Entry, read_entries
from fps.oeis.matching import lookup

__all__ = ["Data", "Entry", "check", "lookup", "read_entries"]
