#!/usr/bin/env python3
"""Presses the button of a PRU Speak script until its lamp is at three quarters.

    python3 dimmer.py
"""
from pathlib import Path

import quintet

BUTTON = 2
PRESS_US = 100_000


def watch_lamp(time_us: int, array: str, index: int, value: int) -> quintet.Stop | None:
    print(f"{time_us / 1000:.0f} ms: {array}[{index}] = {value}")
    return quintet.PAUSE if value >= 75 else None


def main() -> None:
    with quintet.PruInstance(quintet.Program(Path(__file__).parent / "../pru/dimmer.bs")) as board:
        board.on_output(watch_lamp)
        for press in range(5):
            board.set_pin(BUTTON, True, time_us=(2 * press + 1) * PRESS_US)
            board.set_pin(BUTTON, False, time_us=(2 * press + 2) * PRESS_US)
        # The script never ends, so the fuel is a safety net.
        stop = board.run(fuel=100_000)
        print(stop.name, "after", *board.read(*board.find_variable("presses")), "presses")


if __name__ == "__main__":
    main()
