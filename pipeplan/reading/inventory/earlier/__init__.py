"""Older exports of the inventory, which tell of the pipes that have left it since."""
