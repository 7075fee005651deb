"""Exact reliability by joining tables of boundary states along a planned tree."""
