"""The scenario's tables for constellations and networks."""

from typing import Annotated, Literal

from orbitlora.io.scenario.values import Inclination, OrbitAltitude, Table, choice, integer


class WalkerOrbit(Table):
    model: Literal["walker"]
    pattern: Annotated[str, choice("delta", "star")] = "delta"
    planes: Annotated[int, integer(1, 1000)]
    satellites_per_plane: Annotated[int, integer(1, 1000)]
    phasing: Annotated[int, integer(0, 999)] = 0
    altitude_m: OrbitAltitude
    inclination_deg: Inclination


class Devices(Table):
    file: str | None = None


class Traffic(Table):
    pass
