"""OMM, or a TLE's lines, as the columns of a table."""

from collections.abc import Collection

from orbitlora.errors import InputError
from orbitlora.io.elements.omm import key_of, read_fields
from orbitlora.io.elements.records import BadRecord, Record
from orbitlora.io.tables import Words, find_table


def read_csv(text: str, checksum: bool) -> list[Record]:
    """No records if no line is a header of elements."""
    table = find_table(text, _role_of, _has_elements)
    if table is None:
        return []
    rows = zip(table.lines, zip(*table.cells.values(), strict=True), strict=True)
    return [
        *(read_fields(dict(zip(table.cells, row, strict=True)), n, checksum) for n, row in rows),
        *(BadRecord(line, InputError(complaint)) for line, complaint in table.misfits),
    ]


def _role_of(words: Words) -> str | None:
    return key_of(" ".join(words))


def _has_elements(keys: Collection[str]) -> bool:
    return ("MEAN_MOTION" in keys and "ECCENTRICITY" in keys) or ("TLE1" in keys and "TLE2" in keys)
