"""Pipes and failures, read and cleaned into the `Inventory` that every stage starts from."""

from pipeplan.reading.inventory.inventory import Inventory, read_inventory

__all__ = ["Inventory", "read_inventory"]
