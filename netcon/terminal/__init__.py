"""Renderers (paper, screen, JSON) and drivers (keyboard, pipe, replay)."""
