#!/usr/bin/env python3
"""Runs DSG specs on all cores, and reads the regions that they fill with numpy, in place.

    python3 dsg_regions.py ../dsg/*.dsg
"""
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy

import quintet


def describe(path: str) -> list[str]:
    with quintet.DsgInstance(quintet.Program(path)) as core:
        core.run()
        regions = core.regions
    lines = []
    for slot, region in regions.items():
        if region.kind == quintet.RegionKind.FILLED:
            words = numpy.frombuffer(region.data, "<u4", region.written // 4)
            lines.append(f"{path}, region {slot}: {words.size} words, "
                         f"{numpy.count_nonzero(words)} of them not zero")
    return lines


def main() -> None:
    try:
        with ThreadPoolExecutor() as pool:
            for lines in pool.map(describe, sys.argv[1:]):
                print(*lines, sep="\n")
    except quintet.Error as error:
        sys.exit(f"{error} [{error.code}]")


if __name__ == "__main__":
    main()
