"""The command that proves or refutes a claim."""

import json
from argparse import Namespace

from fps.basics.numbers import text
from fps.cli.expanding import data_of, finish
from fps.proofs.result import prove as settled

# Status 2 is that of any error.
_EXIT_STATUS = {"proved": 0, "false": 1, "open": 3}


def prove(args: Namespace) -> int:
    proof = settled(args.claim, args.given, data_of(args, f"{args.claim} {args.given}"))
    written = proof.latex() if args.format == "latex" else str(proof)
    if args.format == "json":
        places = {"start": proof.start, "index": proof.index}
        shown = {k: v if isinstance(v, int | None) else text(v) for k, v in places.items()}
        written = json.dumps({"status": proof.status, **shown, "text": written})
    finish(args, [written])
    return _EXIT_STATUS[proof.status]
