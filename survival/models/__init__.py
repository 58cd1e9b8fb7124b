"""The failure models, each beside its fit."""
