"""The failures that users are told about in one line."""


class CardError(ValueError):
    """A card or a setting is refused, before any file is touched. The command exits with status 2."""


class RunError(RuntimeError):
    """A job could not be finished. The command exits with status 1."""


class Interrupted(RunError):
    """A signal or a closed pipe ended a job. The command exits with 128 plus the signal's number."""

    def __init__(self, message: str, signal_number: int) -> None:
        super().__init__(message)
        self.signal_number = signal_number
