"""The phrases in which a text cites an entry. Each is rewritten in its place, as a formula."""

import re
from collections.abc import Callable

from fps.notation import classics
from fps.notation.citations import Citations

_NUMBER = r"(?P<number>A\d{6})"
_KIND = (
    r"(?:the )?(?P<kind>(?:[eEoO]\.? ?)?[gG]\.? ?f\b\.?"
    r"|(?:exponential |ordinary )?generating function)"
)
_WORDS = r"(?:(?:the )?(?:[A-Za-zö'-]{2,} ){1,5}|[A-Za-zö' -]{2,60}, (?:cf\. |see )?)?"
_ENTRY = rf"(?:of |for )?{_WORDS}(?P<open>\()?{_NUMBER}(?(open)\))(?: \([a-zA-Z ]+\))?"
_HEAD = r"(?P<head>\b[A-Za-z](?:\((?P<letter>[a-z])\))?)"
_ENDS = r"(?=\s*(?:[,;.]|and\b|$))"

_DEFINED = re.compile(rf"{_HEAD}(?: is| =| being| denotes| -|,)? {_KIND} {_ENTRY}{_ENDS}")
_NAMED = re.compile(rf"{_HEAD}(?: is| =| being)? {_KIND} (?:of|for) (?P<name>[A-Za-zö ]+?){_ENDS}")
_INLINE = re.compile(rf"(?<=[-+*/(]) ?{_KIND} (?:of|for) {_NUMBER}(?= ?[-+*/)])")
_DESCRIBED = re.compile(
    rf"(?:,? where|,? and|,|;) (?:the )?(?:[A-Za-z]+ ){{0,3}}?{_NUMBER}(?:\([a-z]\))?"
    r"(?: is| are| denotes| gives| =(?= [A-Za-z-]+ [a-z]{2}))"
    r"(?P<name> .*?)(?=,? and A\d{6}|\.?\s*$)"
)
_TITLE = re.compile(r"(?<=where )(?:the )?(?:[A-Za-z]{3,} ){1,3}(?=A\d{6}\([a-z]\) =)")
_OPENS = re.compile(r"(?:[,;]|\bwhere|\band|\bwith)\s*$")


def rewritten(text: str, citations: Citations) -> str:
    """The text with formulas for those phrases, padded so that every column stays in its place.

    A phrase about an entry that is not at hand stays, to be refused.
    """

    def each(pattern: re.Pattern[str], new: Callable[[re.Match[str]], str | None]) -> str:
        def padded(match: re.Match[str]) -> str:
            formula, width = new(match), len(match[0])
            return match[0] if formula is None or len(formula) > width else formula.ljust(width)

        return pattern.sub(padded, text)

    def function(match: re.Match[str], number: str | None) -> str | None:
        if number is None or citations(number) is None:
            return None
        return ("egf" if match["kind"][0] in "eE" else "ogf") + number

    def definition(match: re.Match[str], number: str | None) -> str | None:
        if (name := function(match, number)) is None or not _OPENS.search(text, 0, match.start()):
            return None
        return f"{match['head']}={name}" + (f"({match['letter']})" if match["letter"] else "")

    def description(match: re.Match[str]) -> str | None:
        if same := classics.called(match["name"].strip()):
            citations.named[match["number"]] = same
        return (
            "" if citations(match["number"]) and match["number"] in text[: match.start()] else None
        )

    text = each(_DEFINED, lambda match: definition(match, match["number"]))
    text = each(_NAMED, lambda match: definition(match, classics.called(match["name"])))
    text = each(_INLINE, lambda match: function(match, match["number"]))
    text = each(_DESCRIBED, description)
    return each(_TITLE, lambda _: "")
