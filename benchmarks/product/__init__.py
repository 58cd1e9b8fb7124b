"""What a user waits for: commands, the app, reading and writing."""
