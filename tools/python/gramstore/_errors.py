"""What can go wrong. Refusals of the operating system are plain `OSError`s."""


class Error(Exception):
    """The base of gramstore's exceptions. `path` and `page` say where, if that is known."""

    def __init__(self, message: str, path: str | None = None, page: int | None = None) -> None:
        # Pickling passes the message alone back to this method, and then restores the attributes.
        super().__init__(message)
        self.path = path
        self.page = page


class DamagedError(Error):
    """Stored bytes are not those that were written."""


class LockedError(Error):
    """Another writer has the store."""


class NewerFormatError(Error):
    """A later release wrote the store."""


class NotAStoreError(Error):
    """There is no store at the path."""


class ExistsError(Error):
    """There is a store at the path already."""


class LimitError(Error, ValueError):
    """A documented limit was passed."""


class InvalidError(Error, ValueError):
    """The arguments make no sense, or not for this store."""


class InputError(Error, ValueError):
    """An input file is malformed, cut short or binary."""


class TimedOutError(Error):
    """A search passed its `timeout`."""


class InputWarning(UserWarning):
    """A file was skipped, or something in it was guessed or left out. `messages` has a line for each case."""

    messages: list[str]


class UndecidedWarning(UserWarning):
    """`similar` with `moves` could rule some records neither in nor out."""
