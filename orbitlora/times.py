"""UTC instants, held as `datetime64[us]`, and seconds counted from one of them."""

import re
from datetime import UTC, date, datetime, timedelta

import numpy as np
from dateutil.parser import isoparse
from numpy.typing import ArrayLike, NDArray

from orbitlora.errors import InputError, quoted

TimeLike = str | date | datetime | np.datetime64

_FIRST_YEAR, _LAST_YEAR = 1957, 2200
_ZONE_WORD = re.compile(r"\s*(?:UTC|GMT)(?=$|[+-])")
_SPACE_BEFORE_ZONE = re.compile(r"\s+(?=Z$|[+-]\d\d(?::?\d\d)?$)")
_LEAP_SECOND = re.compile(r"(?<=\d\d:59:)60")
_FRACTION_OF_HOUR_OR_MINUTE = re.compile(r"(?<=[T ])(\d\d)(:?\d\d)?[.,](\d+)(?=$|[Z+-])")


def utc(time: TimeLike) -> np.datetime64:
    """Any ISO 8601 spelling, `now`, or a date object. With no offset it is UTC."""
    moment = _parse(time) if isinstance(time, str) else time
    if isinstance(moment, datetime) and moment.tzinfo and _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        moment = moment.astimezone(UTC)
    if isinstance(moment, datetime):
        moment = moment.replace(tzinfo=None)
    if not isinstance(moment, date | np.datetime64):
        raise InputError(f"{quoted(time)} is not a time. Write it like 2026-11-11T06:30:00Z.")
    instant = np.datetime64(moment).astype("datetime64[us]")
    if not np.datetime64(f"{_FIRST_YEAR}") <= instant < np.datetime64(f"{_LAST_YEAR + 1}"):
        raise InputError(
            f"{quoted(time)} is out of range. Give a year from {_FIRST_YEAR} to {_LAST_YEAR}."
        )
    return instant


def _parse(typed: str) -> datetime:
    text = " ".join(typed.upper().replace("\N{MINUS SIGN}", "-").split())
    if text == "NOW":
        return datetime.now(UTC).replace(microsecond=0)
    text = _SPACE_BEFORE_ZONE.sub("", _ZONE_WORD.sub("", text))
    text, leap_seconds = _LEAP_SECOND.subn("59", text)
    extra = timedelta(seconds=leap_seconds)
    if fraction := _FRACTION_OF_HOUR_OR_MINUTE.search(text):
        hour, minute, digits = fraction.groups()
        extra += float(f"0.{digits}") * timedelta(minutes=1 if minute else 60)
        text = text.replace(fraction[0], hour + (minute or ""))
    try:
        return isoparse(text) + extra
    except (ValueError, OverflowError):
        raise InputError(
            f"{quoted(typed)} is not an ISO 8601 time. Write it year first, "
            "like 2026-11-11T06:30:00Z."
        ) from None


def after(start: np.datetime64, seconds: ArrayLike) -> NDArray[np.datetime64]:
    """`start` plus `seconds`, to the microsecond. NaN gives NaT."""
    return start + np.round(np.asarray(seconds, float) * 1e6).astype("timedelta64[us]")


def seconds_since(start: np.datetime64, times: ArrayLike) -> NDArray[np.float64]:
    return (np.asarray(times) - start) / np.timedelta64(1, "s")


def iso(time: np.datetime64 | NDArray[np.datetime64], unit: str = "s") -> str:
    """One instant as text, cut to `unit` (`m`, `s`, `ms` or `us`)."""
    return f"{np.asarray(time).astype(f'datetime64[{unit}]')}Z"
