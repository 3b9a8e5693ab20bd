"""Garbles with one build of quintet and evaluates with another, both ways round.

It tries both tiers, both versions of the protocol, and many runs in a connection.

    PYTHONPATH=tests python3 tests/garble/across_builds.py build/release/quintet \\
        'qemu-aarch64 build/aarch64/quintet'
"""
import argparse
import itertools
import shlex
import sys

from harness import ROOT, quintet
from parties import play

PROGRAMS = {
    "examples/pcf2/millionaires.pcf2": ("123456789", "123456788"),
    "examples/pcf2/mastermind.pcf2": ("1234", "1325"),
    "examples/pcf2/meeting.pcf2": ("f0f0f0f0f0", "3c3c3c3c00"),
}
# The garbler's and the evaluator's tiers, the version, and the number of runs.
SETTINGS = [(("interp", "jit"), 1, 1), (("jit", "interp"), 1, 1), (("interp", "jit"), 2, 1),
            (("jit", "interp"), 2, 1), (("jit", "jit"), 2, 11)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("builds", nargs=2, type=shlex.split, metavar="COMMAND",
                        help="a build, after its emulator if it needs one")
    builds = parser.parse_args().builds
    failures = runs = 0
    for name, (alice_has, bob_has) in PROGRAMS.items():
        clear = quintet("run", ROOT / name, "--alice", alice_has, "--bob", bob_has, "--json").report
        expected = clear["alice"], clear["bob"]
        for (garbler, evaluator), (tiers, version, count) in itertools.product(
                itertools.permutations(builds), SETTINGS):
            both = ["--protocol", version, "--runs", count]
            alice, bob = play(ROOT / name, ["--input", alice_has, "--tier", tiers[0], *both],
                              ["--input", bob_has, "--tier", tiers[1], *both], (garbler, evaluator))
            runs += 1
            each = zip(*(report.get("runs", [report]) for report in (alice.report, bob.report)))
            if [(a.get("alice"), b.get("bob")) for a, b in each] != [expected] * count:
                failures += 1
                print(f"FAILED {name}, from {garbler} to {evaluator}, {tiers}, {both}:")
                print(f"{alice}\n{bob}")
    print(f"{runs - failures} passed, {failures} failed")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
