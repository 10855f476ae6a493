"""Slow twins of the symbol layer, written straight from the definitions."""

import numpy as np

from orbitlora.phy.channel import Doppler


def sent_cycles(radio, symbol, time):
    """The integral of a frequency that rises from −B/2 + kB/N and drops by B at the fold."""
    chips, elapsed = radio.chips, time * radio.bandwidth_hz
    rising = elapsed * (symbol / chips - 0.5 + elapsed / (2 * chips))
    return rising - np.maximum(elapsed - (chips - symbol), 0)


def senders_time(doppler, channel, time):
    """t − (ρ(t) − ρ(0))/c"""
    if channel != "exact" or doppler.frequency_hz is None:
        return time
    return time + (doppler.shift_hz * time + doppler.rate_hz_s * time**2 / 2) / doppler.frequency_hz


def arrival_time(doppler, channel, sent):
    time = sent
    for _ in range(12):
        time = time + sent - senders_time(doppler, channel, time)
    return time


def received_cycles(radio, symbol, time, doppler, channel):
    shift, rate, carrier = doppler.shift_hz, doppler.rate_hz_s, doppler.frequency_hz
    if channel == "constant":
        return sent_cycles(radio, symbol, time) + shift * time
    if channel == "exact" or carrier is None:
        sent = senders_time(doppler, channel, time)
        return sent_cycles(radio, symbol, sent) + shift * time + rate * time**2 / 2

    bandwidth, chip = radio.bandwidth_hz, 1 / radio.bandwidth_hz
    fold = (radio.chips - symbol) * chip

    def doppler_hz(t):
        frequency = carrier + bandwidth * ((symbol + t / chip) / radio.chips - 0.5)
        return frequency * (shift + rate * t) / carrier

    v_d, c_d = doppler_hz(0), (doppler_hz(chip) - doppler_hz(0)) / chip
    step = -bandwidth * (shift + rate * fold) / carrier
    added = v_d * time + c_d * time**2 / 2 + step * np.maximum(time - fold, 0)
    return sent_cycles(radio, symbol, time) + added


def correlation_by_definition(
    radio1,
    radio2,
    symbols1=None,
    symbols2=None,
    *,
    offset_hz=0.0,
    delay_s=0.0,
    doppler1=Doppler(),  # noqa: B008
    doppler2=Doppler(),  # noqa: B008
    channel="exact",
    domain="discrete",
    sampling_time_s=None,
):
    """The sum over samples, or a Gauss rule between folds, as one matrix product."""
    doppler1 = Doppler(doppler1.shift_hz + offset_hz, doppler1.rate_hz_s, doppler1.frequency_hz)
    signals = [(radio1, symbols1, doppler1, delay_s), (radio2, symbols2, doppler2, 0.0)]
    chip = 1 / max(radio1.bandwidth_hz, radio2.bandwidth_hz)
    edges = [
        start + arrival_time(doppler, channel, np.arange(radio.chips + 1) / radio.bandwidth_hz)
        for radio, _, doppler, start in signals
    ]
    if domain == "discrete":
        step = sampling_time_s or chip
        held = []
        for (radio, *_), edge in zip(signals, edges, strict=True):
            inside = np.arange(np.ceil(edge[0] / step - 1e-7), np.ceil(edge[-1] / step - 1e-7))
            held.append(inside[: int(radio.symbol_time_s / step + 1e-7)])
        times = np.intersect1d(*held) * step
        weights = np.full(len(times), (len(held[0]) * len(held[1])) ** -0.5)
    else:
        begin, end = max(edge[0] for edge in edges), min(edge[-1] for edge in edges)
        end = max(begin, end)
        top_hz = 1 / chip + abs(doppler1.shift_hz - doppler2.shift_hz)
        even = np.linspace(begin, end, int((end - begin) * top_hz) + 2)
        cuts = np.unique(np.clip(np.concatenate([*edges, even]), begin, end))
        nodes, shares = np.polynomial.legendre.leggauss(8)
        half = np.diff(cuts)[:, None] / 2
        times = (cuts[:-1, None] + half * (nodes + 1)).ravel()
        weights = (half * shares).ravel() / np.sqrt(np.ptp(edges[0]) * np.ptp(edges[1]))

    waves = []
    for radio, symbols, doppler, start in signals:
        column = np.array(range(radio.chips) if symbols is None else symbols)[:, None]
        waves.append(
            np.exp(2j * np.pi * received_cycles(radio, column, times - start, doppler, channel))
        )
    return (waves[0] * weights) @ waves[1].conj().T
