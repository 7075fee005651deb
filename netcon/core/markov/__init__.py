"""Markov chains of a system that works until it enters a failed state."""
