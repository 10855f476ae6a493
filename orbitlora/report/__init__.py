"""Plots and pages, drawn from Datasets alone."""
