#!/usr/bin/env python3
"""Fails if the #include lines of the given files lead from a folder back to itself.

At each depth, the folders that lie side by side are compared, each with all that is below it. The
loose files beside them count as one more folder.
"""
import graphlib
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)


def includes_of(file: Path) -> Iterator[Path]:
    for name in INCLUDE.findall(file.read_text()):
        found = [folder / name for folder in (file.parent, Path(), Path("include"))]
        yield from [Path(os.path.normpath(path)) for path in found if path.is_file()][:1]


def folders_apart(first: Path, second: Path) -> tuple[str, str]:
    """The outermost folders that part two files, where "a/*" is the loose files of a."""
    paths = [(*file.parent.parts, "*") for file in (first, second)]
    depth = len(os.path.commonprefix(paths)) + 1
    return "/".join(paths[0][:depth]), "/".join(paths[1][:depth])


def main() -> None:
    # For each folder, those that it includes and an example of each.
    graph: dict[str, dict[str, str]] = defaultdict(dict)
    for file in map(Path, sys.argv[1:]):
        for header in includes_of(file):
            if header.parent != file.parent:
                source, target = folders_apart(file, header)
                graph[source].setdefault(target, f"{file} includes {header}")
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        examples = [f"  {graph[source][target]}" for source, target in pairwise(cycle)]
        sys.exit("\n".join([f"Folders include each other: {' -> '.join(cycle)}", *examples]))


if __name__ == "__main__":
    main()
