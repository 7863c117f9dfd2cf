"""Feeds the parsers mutants of the tests' own files, and exits with status 1 on any fault.

python -m benchmarks.fuzz [KIND...] [--count 5000] [--first 0]
python -m benchmarks.fuzz KIND --show SEED
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from tests.fuzzing import PARSERS, mutant, outcomes

BATCH = 100


def seeds_by_outcome(kind: str, seeds: range) -> dict[str, list[int]]:
    found = defaultdict(list)
    for start in range(0, len(seeds), BATCH):
        for seed, outcome in outcomes(kind, seeds[start : start + BATCH]).items():
            found[outcome].append(seed)
    return found


def show(kind: str, seed: int) -> None:
    """Save one mutant, and parse it here so that its traceback shows."""
    uploads, said_to_hold = mutant(kind, seed)
    folder = Path(tempfile.mkdtemp(prefix="fixedmix-mutant-"))
    for upload in uploads:
        (folder / Path(upload.name).name).write_bytes(upload.content)
    print(f"The files are in {folder}, and are said to hold {said_to_hold or 'nothing in particular'}.")
    PARSERS[kind](uploads, said_to_hold)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"of {', '.join(PARSERS)}; by default, all")
    parser.add_argument("--count", type=int, default=5000, help="mutants of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--show", type=int, metavar="SEED")
    options = parser.parse_args()
    kinds = options.kinds or list(PARSERS)
    if unknown := set(kinds) - set(PARSERS):
        parser.error(f"{unknown.pop()} is none of {', '.join(PARSERS)}")
    if options.show is not None:
        show(kinds[0], options.show)
        return
    print("| Kind | Read | Refused | Refused at a cap | Faults |\n|---|---:|---:|---:|---:|")
    notes, faults = [], 0
    for kind in kinds:
        found = seeds_by_outcome(kind, range(options.first, options.first + options.count))
        counts = [len(found.get(outcome, ())) for outcome in ("read", "refused", "stopped")]
        counts.append(options.count - sum(counts))
        faults += counts[-1]
        print(f"| {kind} | {' | '.join(f'{count:,}' for count in counts)} |", flush=True)
        odd = {outcome: seeds for outcome, seeds in found.items() if outcome not in ("read", "refused")}
        notes += [
            f"{kind}: {outcome}, {len(seeds)} times, first at {seeds[0]}" for outcome, seeds in odd.items()
        ]
    print("", *notes, sep="\n")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
