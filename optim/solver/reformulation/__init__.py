"""The model restated over whole jobs, which is what the fast solver works on."""
