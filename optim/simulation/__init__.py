"""Futures drawn at random, for the ranges around a plan."""
