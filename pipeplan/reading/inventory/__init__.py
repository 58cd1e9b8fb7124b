"""Pipes and failures, read and cleaned into the `Inventory` that every stage starts from."""

from pipeplan.reading.inventory.inventory import Inventory, read_inventory, settle_inventory
from pipeplan.reading.inventory.sources import Sources, read_sources

__all__ = ["Inventory", "Sources", "read_inventory", "read_sources", "settle_inventory"]
