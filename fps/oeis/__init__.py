"""The OEIS on local files: reading entries, checking their formulas, and looking terms up."""

from fps.oeis.checking import check
from fps.oeis.data import Data
from fps.oeis.entries import Entry, read_entries
from fps.oeis.matching import Match, lookup
from fps.oeis.verdicts import Verdict

__all__ = ["Data", "Entry", "Match", "Verdict", "check", "lookup", "read_entries"]
