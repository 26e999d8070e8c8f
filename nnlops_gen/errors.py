"""The failures that users are told about in one line."""


class CardError(ValueError):
    """A card or a setting is refused, before any file is touched. The command exits with status 2."""


class RunError(RuntimeError):
    """A job could not be finished. The command exits with status 1."""
