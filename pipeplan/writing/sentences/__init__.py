"""Sentences that the terminal, the report, the workbook and the app share."""
