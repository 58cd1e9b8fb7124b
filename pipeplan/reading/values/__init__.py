"""Cells as people write them: numbers, dates, words and materials."""
