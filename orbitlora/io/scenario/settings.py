"""The keys of a scenario, with their defaults. docs/scenario.md explains each."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from pydantic_core import to_jsonable_python

from orbitlora.errors import InputError, check_choice, check_number
from orbitlora.io.scenario.network import Devices, Traffic, WalkerOrbit
from orbitlora.io.scenario.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    Bandwidth,
    CodingRate,
    Decibels,
    Elevation,
    Frequency,
    Inclination,
    Latitude,
    Longitude,
    OrbitAltitude,
    SpreadingFactor,
    Table,
    Time,
    choice,
    integer,
    number,
    numbers,
    spelt,
)
from orbitlora.io.sites import parse_site
from orbitlora.orbit.site import Site
from orbitlora.phy.budget import Budget
from orbitlora.phy.radio import CODING_RATES, SPREADING_FACTORS, Radio


class Span(Table):
    start: Time = Field(default="now", validate_default=True)
    hours: Annotated[float, number(1e-6, unit="h")] = 24.0
    step_s: Annotated[float, number(1e-3, unit="s")] = 2.0
    min_elevation_deg: Elevation = 10.0
    max_elevation_deg: Elevation = 90.0

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.max_elevation_deg <= self.min_elevation_deg:
            raise InputError(
                "min_elevation_deg is not below max_elevation_deg. Change one of them."
            )
        return self


class Sgp4Orbit(Table):
    model: Literal["sgp4"]
    elements: str | None = None
    satellites: Annotated[list[str | int], ONE_OR_MORE] = []


class CircularOrbitTable(Table):
    model: Literal["circular"]
    altitude_m: OrbitAltitude
    inclination_deg: Inclination
    peak_elevations_deg: Annotated[list[Elevation], numbers("deg")]


class MeasuredOrbit(Table):
    model: Literal["measured"]
    file: str


ORBITS: dict[str, type[Table]] = {
    "sgp4": Sgp4Orbit,
    "circular": CircularOrbitTable,
    "walker": WalkerOrbit,
    "measured": MeasuredOrbit,
}


def _with_model(orbit: Any) -> Any:
    if isinstance(orbit, dict):
        return orbit | {"model": check_choice("model", orbit.get("model", "sgp4"), ORBITS)}
    return orbit


class SiteTable(Table):
    name: str = ""
    latitude_deg: Latitude
    longitude_deg: Longitude
    altitude_m: Annotated[float, number(-1000, 60_000, "m")] = 0.0

    def site(self) -> Site:
        return Site(**self.model_dump())


def _site_from_text(site: Any) -> Any:
    return vars(parse_site(site)) if isinstance(site, str) else site


def _ldro(value: Any) -> str:
    text = ("on" if value else "off") if isinstance(value, bool) else value
    return check_choice("the value", text, ("auto", "on", "off"))


def _byte_from_text(value: Any) -> Any:
    return int(value, 16) if isinstance(value, str) and value.lower().startswith("0x") else value


class RadioTable(Table):
    frequency_hz: Frequency
    spreading_factor: SpreadingFactor = 7
    bandwidth_hz: Bandwidth = 125e3
    coding_rate: CodingRate = "4/5"
    crc: bool = True
    implicit_header: bool = False
    ldro: Annotated[str, BeforeValidator(_ldro)] = "auto"
    sync_word: Annotated[int, integer(0, 255), BeforeValidator(_byte_from_text)] = 0x12
    preamble_symbols: Annotated[int, integer(6, 65535)] = 8
    payload_bytes: Annotated[int, integer(1, 255)] = 16

    def radio(self) -> Radio:
        frame = self.model_dump(exclude={"frequency_hz", "payload_bytes", "ldro"})
        return Radio(**frame, ldro=None if self.ldro == "auto" else self.ldro == "on")


def _gain(value: Any) -> Any:
    """A constant, or rows of [elevation_deg, gain_dbi]."""
    if not isinstance(value, list | tuple):
        return check_number("the gain", spelt(value, "dBi"), -200, 200, "dBi")
    if not value or not all(isinstance(row, list | tuple) and len(row) == 2 for row in value):
        raise InputError(
            "give one gain, or rows of [elevation_deg, gain_dbi] like [[0, -3], [90, 5]]."
        )
    rows = sorted(
        (
            check_number("an elevation", spelt(deg, "deg"), -90, 90, "deg"),
            check_number("a gain", spelt(dbi, "dBi"), -200, 200),
        )
        for deg, dbi in value
    )
    if any(lower[0] == upper[0] for lower, upper in pairwise(rows)):
        raise InputError("an elevation is listed twice. Give one gain for each.")
    return rows


class Terminal(Table):
    power_dbm: Annotated[float, number(-100, 100, "dBm")] = 14.0
    antenna_gain_dbi: Annotated[float | list[tuple[float, float]], BeforeValidator(_gain)] = 0.0
    noise_figure_db: Annotated[float, number(0, 100, "dB")] = 6.0


class Link(Table):
    direction: Annotated[str, choice("up", "down")] = "up"
    receiver: Annotated[str, choice("standard", "tracking", "ideal")] = "standard"
    duty_cycle: Annotated[float, number(1e-6, 1)] = 1.0
    other_losses_db: Annotated[float, number(0, 200, "dB")] = 0.0
    rician_k_db: Decibels | None = None
    snr_db: Decibels | None = None
    ground: Terminal = Terminal()
    satellite: Terminal = Terminal()

    def budget(self, radio: RadioTable) -> Budget:
        ends = (self.ground, self.satellite)
        sender, receiver = ends if self.direction == "up" else reversed(ends)
        return Budget(
            radio.frequency_hz,
            sender.power_dbm,
            (sender.antenna_gain_dbi, receiver.antenna_gain_dbi),
            self.other_losses_db,
            receiver.noise_figure_db,
            self.snr_db,
            radio.bandwidth_hz,
        )


class Compensation(Table):
    mode: Annotated[str, choice("none", "shift", "shift_and_rate")] = "none"
    side: Annotated[str, choice("ground", "satellite")] = "ground"
    predictor: Annotated[str, choice("sgp4", "matched", "paper")] = "sgp4"
    elements: str | None = None
    clock_error_s: Annotated[float, number(-3600, 3600, "s")] = 0.0
    crystal_error_ppm: Annotated[float, number(-500, 500, "ppm")] = 0.0


class Plan(Table):
    spreading_factors: Annotated[list[SpreadingFactor], numbers()] = list(SPREADING_FACTORS)
    bandwidths_hz: Annotated[list[Bandwidth], numbers("Hz")] = [62.5e3, 125e3, 250e3, 500e3]
    coding_rates: Annotated[list[CodingRate], ONE_OR_MORE, NOT_EMPTY] = list(CODING_RATES)


class Settings(Table):
    title: str = ""
    seed: Annotated[int, integer(0, 2**53)] = 0
    span: Span = Field(default_factory=Span)
    orbit: Annotated[
        Sgp4Orbit | CircularOrbitTable | WalkerOrbit | MeasuredOrbit,
        Field(discriminator="model"),
        BeforeValidator(_with_model),
    ]
    sites: Annotated[list[Annotated[SiteTable, BeforeValidator(_site_from_text)]], ONE_OR_MORE] = []
    sites_file: str | None = None
    radio: RadioTable
    link: Link = Link()
    compensation: Compensation = Compensation()
    plan: Plan = Plan()
    devices: Devices | None = None
    traffic: Traffic | None = None
    sweep: Annotated[dict[str, Any], AfterValidator(lambda table: to_jsonable_python(table))] = {}

    @model_validator(mode="after")
    def _someone_on_the_ground(self) -> Self:
        if not (self.sites or self.sites_file or self.devices):
            raise InputError("nobody is on the ground. Add [[sites]], a sites_file or [devices].")
        return self
