"""GIS formats. Each has one fixed reader, which opens no other file and no address."""
