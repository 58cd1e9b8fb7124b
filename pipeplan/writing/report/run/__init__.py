"""The report of `run`. `page.SECTIONS` lists its sections."""
