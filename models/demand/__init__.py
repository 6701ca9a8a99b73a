"""Demand: its distributions, its history, and its sample points."""
