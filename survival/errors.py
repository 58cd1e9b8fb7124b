"""The error that any fit may raise."""


class FitError(ValueError):
    """The records do not support this model. Its `Message` says why."""
