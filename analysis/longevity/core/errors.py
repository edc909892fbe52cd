"""The errors this library raises on purpose."""


class LongevityError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(LongevityError, ValueError):
    """A file, a setting or an argument is wrong. The command line exits with 2."""


class ComputationError(LongevityError, RuntimeError):
    """Sound input gave no trustworthy answer. The command line exits with 1."""
