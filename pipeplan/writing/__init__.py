"""Text, CSV, workbook, layer and report, from tables and plain data."""
