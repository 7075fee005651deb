"""Flows within lower and upper limits, computed in whole numbers."""
