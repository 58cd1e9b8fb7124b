"""What each long step does: it calls the API, and gives what a screen shows as plain data."""
