#!/usr/bin/env python3
"""Two millionaires learn who is the richer, and nothing more. Each would be on its own machine.

    python3 millionaires.py
"""
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import quintet

ALICES_WEALTH = 1_000_000
BOBS_WEALTH = 2_000_000


def main() -> None:
    program = quintet.Program(Path(__file__).parent / "../pcf2/millionaires.pcf2")
    print("in the clear:", quintet.CircuitInstance(program).compute(ALICES_WEALTH, BOBS_WEALTH))

    alices_end, bobs_end = socket.socketpair()
    with ThreadPoolExecutor() as pool, alices_end, bobs_end:
        alice = pool.submit(quintet.garble, program, ALICES_WEALTH, alices_end)
        bob = quintet.evaluate(program, BOBS_WEALTH, bobs_end)
        print("Alice is the richer:", alice.result().words == [1])
        print("Bob is the richer:", bob.words == [1])


if __name__ == "__main__":
    main()
