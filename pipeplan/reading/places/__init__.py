"""Geometry: shapes, their nodes, and what lies nearest."""
