"""Run random calls of find_embedding, and print the seed of each that goes wrong.

They run in a process of their own, so that a crash or a hang costs one case. The exit status is 1
if any case fails. To study one, call ``any_call(seed)`` or ``tight_call(seed)``.
"""

import argparse
import sys
from collections import Counter

from tqdm import tqdm

from benchmarks.soak.kinds import any_call, tight_call, until_a_crash


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--cases", type=int, default=2000, help="how many to run")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="where to begin")
    parser.add_argument(
        "--tight",
        action="store_true",
        help="draw problems that just fit, and fail where only minorminer embeds one",
    )
    options = parser.parse_args()
    if options.cases < 1 or options.first < 0:
        parser.error("--cases must be at least 1, and --first at least 0")

    call = tight_call if options.tight else any_call
    seed, end, verdicts = options.first, options.first + options.cases, Counter[str]()
    with tqdm(total=options.cases, unit="case", disable=None) as bar:
        while seed < end:
            for verdict, fault in until_a_crash(call, range(seed, end)):
                if fault:
                    bar.write(f"seed {seed}: {fault}")
                verdicts[verdict] += 1
                seed += 1
                bar.update()
    kinds = "embedded", "not found", "refused", "failed"
    print(f"seeds {options.first} to {end - 1}:", ", ".join(f"{verdicts[k]} {k}" for k in kinds))
    return int(verdicts["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
