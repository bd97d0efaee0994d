"""Random well-scoped formulas. Each prints in several spellings, and builds itself in Python.

A formula is a tuple. Few letters are used, so that they often hide one another.
"""

from fractions import Fraction

import fps
from fps import x

LONG = 12  # The terms of an "infinite" sum in Python. Term k has no power below x^k.


class Generator:
    """`series` are the letters in scope that stand for series with constant term 0, and `indices`
    those that stand for positive integers."""

    def __init__(self, rng):
        self.rng, self.clauses, self.sums = rng, {}, 0

    def small(self, series, indices, depth):
        """A series with constant term 0."""
        letter = ("letter", self.rng.choice(series))
        forms = [letter, letter, ("power", letter, self.count(indices)), ("negative", letter)]
        if depth and self.rng.random() < 0.5:
            return "*", self.rng.choice(forms), self.any(series, indices, depth - 1)
        return self.rng.choice(forms)

    def count(self, indices):
        return self.rng.choice(
            [("number", self.rng.randint(1, 3)), *(("letter", k) for k in indices)]
        )

    def any(self, series, indices, depth):
        rng = self.rng
        if not depth:
            return rng.choice(
                [self.count(indices), self.small(series, indices, 0), ("letter", "y")]
            )
        kind = rng.choice("+ - * * / exp sqrt sum fold use use name unknown integral prime".split())

        def part(series=series, indices=indices):
            return self.any(series, indices, rng.randrange(depth))

        def small(series=series):
            return self.small(series, indices, depth - 1)

        if kind in "+-*":
            return kind, part(), part()
        if kind == "/":
            return "/", part(), ("-", ("number", 1), small())
        if kind == "exp":
            return rng.choice(["exp", "sin"]), small()
        if kind == "sqrt":
            return "sqrt", ("power", small(), ("number", 2))
        if kind in ("sum", "fold"):
            k = rng.choice("kj")
            body = part(indices=[*indices, k])
            if kind == "fold" or self.sums > 1:
                return rng.choice(["Sum", "Product"]), k, self.count(indices), body
            self.sums += 1
            body = "*", ("power", ("letter", rng.choice(series)), ("letter", k)), body
            return rng.choice(
                [("Sum", k, None, body), ("Product", k, None, ("+", ("number", 1), body))]
            )
        if kind == "integral":
            t = rng.choice("tu")
            return "Integral", t, small(), part(series=[*series, t])
        name = "ABFGHKLMPQRSTUVW"[len(self.clauses) % 16] + "1" * (len(self.clauses) // 16)
        self.clauses[name] = None
        if kind in ("use", "prime"):
            t = rng.choice("tux")
            self.clauses[name] = t, self.any(["x", t], [], depth - 1), False
            return "call", name, small(), kind == "prime"
        self.clauses[name] = None, self.any(["x"], [], depth - 1), kind == "unknown"
        if kind == "name" or rng.random() < 0.5:
            return "name", name, kind == "unknown" and len(series) > 1
        return "call", name, small(), False


def random_formula(rng):
    generator = Generator(rng)
    return generator.any(["x"], [], rng.randint(1, 3)), generator.clauses


def built(tree, clauses):
    """By the operations of the library. A function is called with the values of its letters."""
    solved = {}

    def solution(name):
        if name not in solved:
            f = value(clauses[name][1], {"x": x})
            solved[name] = fps.fixed_point(lambda A: 1 + x * f * A**2)
        return solved[name]

    def value(tree, scope):
        kind, *rest = tree
        if kind == "number":
            return rest[0]
        if kind == "letter":
            return fps.parameter("y") if rest[0] == "y" else scope[rest[0]]
        if kind in ("Sum", "Product"):
            k, last, body = rest
            result = 0 * x + (kind == "Product")
            for i in range(1, 1 + (LONG if last is None else value(last, scope))):
                term = value(body, scope | {k: i})
                result = result + term if kind == "Sum" else result * term
            return result
        if kind == "Integral":
            # With t = s*upper, each coefficient is a polynomial in s.
            t, upper, body = rest
            s, upper = fps.parameter(f"s{id(tree)}"), value(upper, scope)
            rows = (upper * value(body, scope | {t: s * upper})).rows(LONG, parameter=s)
            return fps.ogf([sum(c * Fraction(1, j + 1) for j, c in enumerate(r)) for r in rows])
        if kind in ("name", "call"):
            t, body, unknown = clauses[rest[0]]
            at = scope["x"] if kind == "name" else value(rest[1], scope)
            if unknown:
                return solution(rest[0])(at)
            if kind == "name" or not rest[2]:
                return value(body, {"x": scope["x"], t or "x": at})
            s = fps.parameter(f"s{id(tree)}")
            moved = 0 * x + value(body, {"x": scope["x"], t: s * at})
            return moved.derivative(s).subs(**{f"s{id(tree)}": 1}) / at
        a, *others = (value(part, scope) for part in rest)
        if kind in ("exp", "sin", "sqrt"):
            return getattr(fps, kind)(a)
        if kind == "negative":
            return -a
        (b,) = others
        if kind == "power":
            return a**b
        return a + b if kind == "+" else a - b if kind == "-" else a * b if kind == "*" else a / b

    return 0 * x + value(tree, {"x": x})


def written(tree, clauses, rng):
    """One of the spellings, chosen afresh for each part."""
    pick = rng.choice
    letters = {name: pick(["", "(x)"]) for name, clause in clauses.items() if clause[0] is None}

    def closed(tree):
        plain = tree[0] in ("number", "letter")
        return text(tree) if plain else pick(["({})", "({})", "{{{}}}"]).format(text(tree))

    def text(tree):
        kind, *rest = tree
        if kind in ("number", "letter"):
            return str(rest[0])
        if kind == "name":
            return rest[0] + ("(x)" if rest[1] or letters[rest[0]] else "")
        if kind == "call":
            return f"{rest[0]}{chr(39) * rest[2]}({text(rest[1])})"
        if kind in ("Sum", "Product"):
            k, last, body = rest[0], rest[1] and text(rest[1]), text(rest[2])
            short, sign = ("sum", "∑") if kind == "Sum" else ("prod", "∏")
            return pick([
                f"{kind}_{{{k}=1..{last}}} ({body})" if last else f"{kind}_{{{k}>=1}} ({body})",
                f"{short}({k}=1, {last or 'oo'}, {body})",
                f"{kind.lower()}({body}, {k}=1..{last or 'infinity'})",
                f"{kind}[{body}, {{{k}, 1, {last or 'Infinity'}}}]",
                f"{sign}_{{{k}=1}}^{{{last or '∞'}}} ({body})",
            ])  # fmt: skip
        if kind == "Integral":
            t, upper, body = rest[0], text(rest[1]), text(rest[2])
            return pick(
                [f"Integral_{{{t}=0..{upper}}} {body} d{t}", f"int({body}, {t}=0..{upper})"]
            )
        if kind in ("exp", "sin", "sqrt"):
            forms = [f"{kind}({{}})", f"{kind.capitalize()}[{{}}]", *["e^({})"] * (kind == "exp")]
            return pick(forms).format(text(rest[0]))
        if kind == "negative":
            return pick("-−") + closed(rest[0])
        a, b = map(closed, rest)
        if kind == "*":
            return a + pick(["*", " · ", *["", " "] * (b[0] in "({")]) + b
        return a + (pick(["^", "**"]) if kind == "power" else pick([kind, f" {kind} "])) + b

    lines = []
    for name, (t, body, unknown) in clauses.items():
        head = f"{name}({t})" if t else name + letters[name]
        lines.append(
            f"{head} = 1 + x*{closed(body)}*{head}^2" if unknown else f"{head} = {text(body)}"
        )
    rng.shuffle(lines)
    joins = [
        pick([", where ", " where ", ", with "]),
        *(pick([", ", " and ", "; "]) for _ in lines),
    ]
    return text(tree) + "".join(join + line for join, line in zip(joins, lines))
