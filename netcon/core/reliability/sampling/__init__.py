"""Estimates by simulation, with confidence intervals."""
