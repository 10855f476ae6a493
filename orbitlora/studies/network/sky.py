"""A scenario's satellites: where they are, and where its devices believe them to be."""

from orbitlora.errors import InputError
from orbitlora.io.scenario import Scenario
from orbitlora.limits import Limit
from orbitlora.orbit.constellation import Constellation
from orbitlora.orbit.elements import nearest_epochs
from orbitlora.orbit.sgp4_geometry import Sgp4Geometry
from orbitlora.orbit.site import Site
from orbitlora.studies.geometry import resolve
from orbitlora.studies.scenario_geometry import orbit_of

SATELLITE_HOURS = Limit(
    "coverage, satellites × span", 400_000, "hours", "Reduce the satellites or the hours."
)
COVERAGE_HOURS = Limit(
    "coverage, satellites × devices × span",
    30_000_000_000,
    "hours",
    "Reduce the satellites, the devices or the hours.",
)

_ANY_SITE = Site(latitude_deg=0, longitude_deg=0)


def true_sky(scenario: Scenario, places: int) -> Constellation:
    """Refuses work past the limits, for that many `places`."""
    span, model = scenario.settings.span, scenario.settings.orbit.model
    if model not in ("sgp4", "walker"):
        raise InputError(
            f'orbit.model: a "{model}" orbit holds only for its own sites, so it cannot serve '
            '[devices] or [traffic]. Use "walker" (one plane of one satellite will do) or "sgp4".'
        )
    geometry = resolve(orbit_of(scenario), _ANY_SITE, span.start, span.hours)
    assert isinstance(geometry, Sgp4Geometry)
    SATELLITE_HOURS.check(len(geometry.labels) * span.hours)
    COVERAGE_HOURS.check(len(geometry.labels) * places * span.hours)
    return Constellation(geometry, span.min_elevation_deg, span.max_elevation_deg)


def believed_sky(scenario: Scenario, truth: Constellation) -> Constellation:
    """From the devices' own elements and clock; `truth` itself if neither is wrong."""
    span, geometry = scenario.settings.span, truth.geometry
    ahead_s = scenario.settings.compensation.clock_error_s
    if not (ahead_s or scenario.predictor_elements):
        return truth
    held = {e.norad_id: e for e in nearest_epochs(scenario.predictor_elements, geometry.start)}
    elements = [held.get(each.norad_id, each) for each in geometry.elements]
    geometry = Sgp4Geometry(elements, geometry.sites, geometry.start, geometry.duration_s)
    return Constellation(geometry, span.min_elevation_deg, span.max_elevation_deg, ahead_s)
