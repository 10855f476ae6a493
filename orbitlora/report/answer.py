"""A run's answer in plain words, for the top of the page and for the terminal."""

import json
from typing import Any

import numpy as np
import xarray as xr

from orbitlora.report.plan import setting_name

_PASSES_NAMED = 6
_LOSS_CAUSES = {"SNR": "a weak signal", "shift": "the Doppler shift", "rate": "the Doppler rate"}
_COMPENSATIONS = {
    "none": "no Doppler compensation",
    "shift": "the shift compensated once a packet",
    "shift_and_rate": "shift and rate compensated",
}


def settings_of(results: xr.DataTree) -> dict[str, Any]:
    return json.loads(results.attrs["scenario"])


def clock(time: Any, form: str = "%H:%M:%S") -> str:
    instant = np.datetime64(time, "ms") + np.timedelta64(500, "ms")
    return "–" if np.isnat(instant) else instant.astype("datetime64[s]").item().strftime(form)


def percent(fraction: float) -> str:
    """Never rounded to 0% or 100% unless it is."""
    return f"{fraction:.1%}" if 0 < min(fraction, 1 - fraction) < 0.01 else f"{fraction:.0%}"


def answer(results: xr.DataTree) -> list[str]:
    """The first sentence is the verdict."""
    sentences = _link_answer(results) if "link" in results.children else []
    if "coverage" in results.children:
        from orbitlora.report.network import network_answer

        more = network_answer(results)
        sentences = more + sentences if "network" in results.children else sentences + more
    return sentences


def _link_answer(results: xr.DataTree) -> list[str]:
    span = settings_of(results)["span"]
    if not results["link"].sizes["time"]:
        return [
            f"There is no pass above {span['min_elevation_deg']:g}° in the {span['hours']:g} hours from "
            f"{span['start']}. Try a longer span or a lower mask."
        ]
    return [
        _recommendation(results),
        _own_radio(results),
        _passes(results),
        _doppler(results),
        _tolerance(results),
    ]


def _recommendation(results: xr.DataTree) -> str:
    best = results["plan"].to_dataset().isel(setting=0)
    if not best.bytes_per_pass.item():
        cause = _LOSS_CAUSES[best.limited_by.item()]
        return f"No radio setting gets a packet through, because of {cause}. Nothing can be recommended."
    usable = best.usable_fraction.item()
    where = f"for {percent(usable)} of the time in view" if usable else "at no point of a pass"
    if 0 < usable < 1 and np.isfinite(best.usable_from.item()):
        where += (
            f", from {best.usable_from.item():.0f}° to {best.usable_to.item():.0f}° of elevation"
        )
    return (
        f"Recommended: {setting_name(best)}. It delivers about {_rounded(best.bytes_per_pass.item())} "
        f"bytes a pass, and keeps packet loss under 10% {where}."
    )


def _own_radio(results: xr.DataTree) -> str:
    settings = settings_of(results)
    radio, link = settings["radio"], settings["link"]
    per, limit = results["per"].item(), results["limited_by"].item()
    verdict = (
        "works" if per <= 0.1 else "works for part of the time" if per < 0.9 else "does not work"
    )
    cause = f", mostly to {_LOSS_CAUSES[limit]}" if limit in _LOSS_CAUSES else ""
    return (
        f"The scenario's own setting, SF{radio['spreading_factor']} at {radio['bandwidth_hz'] / 1e3:g} kHz, "
        f"{verdict}: the {link['receiver']} receiver, with {_COMPENSATIONS[settings['compensation']['mode']]}, "
        f"loses {results['packet_errors'].item():,} of {results['packets'].item():,} simulated packets "
        f"({results['per_low'].item():.1%} to {results['per_high'].item():.1%} at 95% confidence){cause}. "
        f"That is about {_rounded(results['bytes_per_pass'].item())} bytes a pass, "
        f"sending {link['duty_cycle'] * 100:g}% of the time."
    )


def _passes(results: xr.DataTree) -> str:
    passes, windows = results["passes"].to_dataset(), results["windows"].to_dataset()
    sites = results["link"].site_name.values
    site = next(name for name in sites if name in passes.site_name.values)
    passes = passes.isel({"pass": passes.site_name.values == site})
    names, count = set(passes.satellite_name.values), passes.sizes["pass"]
    who = names.pop() if len(names) == 1 else f"{len(names)} satellites"
    one_day = len(set(passes.culmination.values.astype("datetime64[D]"))) == 1
    peaks = [
        clock(time, "%H:%M" if one_day else "%d %b %H:%M")
        + f" ({deg:.0f}°)" * bool(np.isfinite(deg))
        for time, deg in zip(
            passes.culmination.values[:_PASSES_NAMED], passes.max_elevation.values, strict=False
        )
    ]
    peaks += [f"{count - len(peaks)} more"] * (count > len(peaks))
    day = clock(passes.culmination.values[0], " on %d %b %Y") * one_day
    text = f"{site} has {_counted(count, 'pass', 'passes')} of {who}{day}, peaking (UTC) at {_listed(peaks)}."
    if len(sites) > 1:
        shared = _counted(windows.sizes["window"], "window", "windows")
        text += f" The {len(sites)} sites share {shared}, {windows.duration.sum().item() / 60:.1f} minutes in all."
    return text


def _doppler(results: xr.DataTree) -> str:
    link = results["link"].to_dataset()
    text = (
        f"At {link.attrs['frequency_hz'] / 1e6:.7g} MHz the Doppler shift reaches "
        f"{results['max_doppler_shift'].item() / 1e3:.1f} kHz and its rate {results['max_doppler_rate'].item():.0f} Hz/s."
    )
    if "pair" in link.dims and link.differential_doppler.notnull().any():
        text += f" The sites' shifts differ by up to {abs(link.differential_doppler).max().item():.0f} Hz."
    return text


def _tolerance(results: xr.DataTree) -> str:
    rows, link = results["by_sf"].to_dataset(), results["link"].to_dataset()
    factors, limits = rows.sf.values, rows.doppler_limit.values
    tolerant = factors[limits == "none"]
    parts = [f"{_factors_that('tolerate', tolerant)} this Doppler"]
    losing = {cause: limits == limit for limit, cause in _LOSS_CAUSES.items()}
    losing[_LOSS_CAUSES["SNR"]] = rows.limited_by.values == "SNR"
    for cause, loses in losing.items():
        if loses.any():
            parts.append(f"{_factors_that('lose', factors[loses])} packets to {cause}")
    bare = link.sf.values[link.tolerable_offset.values >= results["max_doppler_shift"].item()]
    return (
        f"With this receiver at {link.attrs['bandwidth_hz'] / 1e3:g} kHz, {'; '.join(parts)}. "
        f"A bare detector, with no synchronisation or correction, fails past half an FFT bin "
        f"({link.tolerable_offset[0].item():,.0f} Hz at SF5, {link.tolerable_offset[-1].item():,.0f} Hz at SF12), "
        f"so in it {_factors_that('tolerate', bare)} the whole shift."
    )


def _factors_that(verb: str, values: np.ndarray) -> str:
    if len(values) > 2 and np.ptp(values) == len(values) - 1:
        return f"SF{values[0]} to SF{values[-1]} {verb}"
    subject = _listed([f"SF{value}" for value in values]) or "no SF"
    return f"{subject} {verb}{'s' * (len(values) < 2)}"


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def _rounded(amount: float) -> str:
    return f"{float(f'{amount:.2g}'):,.0f}"
