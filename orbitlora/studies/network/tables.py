"""The packet tables that one network needs, each fetched or computed when first asked for."""

import contextvars
import functools
import hashlib
import threading
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from orbitlora import phy, progress
from orbitlora.io.array_cache import cached_array
from orbitlora.phy.collisions import Capture, squeeze_db
from orbitlora.phy.kernels import in_threads
from orbitlora.phy.packet_tables import MARGINS_DB, CollisionTable, LoneTable, Table, Wanted
from orbitlora.phy.thresholds import THRESHOLD
from orbitlora.profile import Floats


class Tables:
    """For the packets of `kinds`, one for each spreading factor. Threads may share it."""

    def __init__(self, kinds: Sequence[Wanted], same_sf_can_survive: bool) -> None:
        self.kinds, self._same_sf_can_survive = kinds, same_sf_can_survive
        self._known: dict[Table, Floats] = {}
        self._lock = threading.Lock()

    def lone(self, kind: int, cells: Sequence[int]) -> Floats:
        """Rows of threshold, width and floor."""
        return np.array(self._fetch([LoneTable(self.kinds[kind], int(cell)) for cell in cells]))

    def capture(self, present: Sequence[int], most_apart_hz: float) -> Capture:
        """Filled in for the kinds `present` and for carriers up to so far apart; NaN elsewhere."""
        kinds = self.kinds
        zones_s = np.array([[own.zone_edges_s(other.radio) for other in kinds] for own in kinds])
        bands_hz = np.array([[own.band_edges_hz(other.radio) for other in kinds] for own in kinds])
        still = dict(
            zip(present, self._fetch([LoneTable(kinds[k], 0) for k in present]), strict=True)
        )
        is_needed = (bands_hz[..., :-1] <= most_apart_hz) & (np.diff(bands_hz) > 0)
        tables = {
            (own, other, band): CollisionTable.of(kinds[own], kinds[other].radio, band, still[own])
            for own, other, band in np.argwhere(is_needed).tolist()
            if own in still and other in still and (own != other or self._same_sf_can_survive)
        }
        curves = np.full((*is_needed.shape, zones_s.shape[2] - 1, len(MARGINS_DB), 3), np.nan)
        for index, table in zip(tables, self._fetch(list(tables.values())), strict=True):
            curves[index] = table
        curves[..., THRESHOLD] -= squeeze_db(MARGINS_DB)
        time_on_air_s = np.array([kind.time_on_air_s for kind in kinds])
        return Capture(time_on_air_s, zones_s, bands_hz, curves, self._same_sf_can_survive)

    def _fetch(self, tables: Sequence[Table]) -> list[Floats]:
        with self._lock:
            if missing := [table for table in tables if table not in self._known]:
                with progress.task("Tabulating packet losses", len(missing)) as advance:
                    for table, values in zip(missing, in_threads(_cached, missing), strict=True):
                        self._known[table] = values
                        advance(1)
            return [self._known[table] for table in tables]


def _cached(table: Table) -> Floats:
    # In an empty context, the many short simulations draw no progress bars of their own.
    compute = functools.partial(contextvars.Context().run, table.compute)
    return cached_array("packet-tables", f"{table!r} {_code_version()}", compute)


@functools.cache
def _code_version() -> str:
    """Changes with any source file of the physical layer, and with NumPy's random streams."""
    digest = hashlib.sha256(np.__version__.encode())
    for path in sorted(Path(phy.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
