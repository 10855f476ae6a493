"""Chirps, channel, correlation, error rates, frames and receivers. Knows no orbits."""
