"""The results of condition surveys, read and put on their pipes."""
