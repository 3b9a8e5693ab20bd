"""Makes databases like SpiNNaker's ds.sqlite3, and the images that its loader would write."""
import sqlite3
import struct
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field

SCHEMA = """
CREATE TABLE core(core_id INTEGER PRIMARY KEY, x INTEGER NOT NULL, y INTEGER NOT NULL,
    processor INTEGER NOT NULL, is_system INTEGER DEFAULT 0, content BLOB, start_address INTEGER);
CREATE UNIQUE INDEX one_row_for_a_core ON core(x, y, processor);
"""
SECRET = "hunter2"
PROXY = f"""
CREATE TABLE proxy_configuration(kind TEXT, name TEXT, value TEXT);
INSERT INTO proxy_configuration VALUES ('header', 'password', '{SECRET}');
"""


@dataclass
class Core:
    """Region N holds the word N + 1, and is 8 bytes long."""
    place: tuple[int, int, int]
    address: int | None = 0x60000000
    regions: dict[int, int | None] = field(default_factory=lambda: {0: None})  # each one's label
    references: dict[int, int] = field(default_factory=dict)
    is_system: bool = False

    @property
    def name(self) -> str:
        return "_".join(map(str, self.place))

    def spec(self) -> bytes:
        words = [word for slot, label in self.references.items()
                 for word in (0x10400000 | slot, label)]
        for slot, label in self.regions.items():
            words += [0x10200000 | slot, 8] if label is None else [0x20200040 | slot, 8, label]
            words += [0x05000000 | slot << 8, 0x14202001, slot + 1]
        return struct.pack(f"<{len(words) + 1}I", *words, 0x0FF00000)

    def pointer(self, slot: int) -> int:
        return (self.address or 0) + 392 + 8 * sorted(self.regions).index(slot)

    def image(self, others: Sequence["Core"] = ()) -> bytes:
        """In the v7 layout."""
        table = [(0, 0, 0)] * 32
        for slot in self.regions:
            table[slot] = (self.pointer(slot), slot + 1, 1)
        published = {label: other.pointer(slot) for other in others
                     if other.is_system == self.is_system and other.address is not None
                     for slot, label in other.regions.items()}
        for slot, label in self.references.items():
            table[slot] = (published.get(label, 0), 0, 0)
        return (struct.pack("<98I", 0xAD130AD6, 0x10000, *sum(table, ()))
                + b"".join(struct.pack("<Q", slot + 1) for slot in sorted(self.regions)))


def execute(path: str, script: str) -> str:
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA synchronous = OFF;" + script)
    return path


def make_database(cores: Sequence[Core], path: str = "ds.sqlite3", more: str = PROXY) -> str:
    execute(path, SCHEMA + more)
    with closing(sqlite3.connect(path)) as database, database:
        database.executemany("INSERT INTO core VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                             [(*core.place, core.is_system, core.spec(), core.address)
                              for core in cores])
    return path


def linked_cores(chips: int) -> list[Core]:
    """On each chip, references forwards, backwards and to a core's own region, in both passes."""
    return [Core((chip % 50, chip // 50, 2 * system + p),
                 0x60000000 + 4096 * (4 * chip + 2 * system + p),
                 {0: None, 5 + chip % 7: 2 * chip + p, 2 + system: None},
                 {1: 2 * chip + 1 - p, 31: 2 * chip + p}, bool(system))
            for chip in range(chips) for system in (0, 1) for p in (0, 1)]
