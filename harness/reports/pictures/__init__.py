"""Figures by matplotlib, which is an extra. Only `canvas` imports it."""
