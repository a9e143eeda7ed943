"""Changing a store."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import InvalidError
from ._options import Text

if TYPE_CHECKING:
    from typing_extensions import Self

Records = Mapping[Any, Text] | Iterable[Text | tuple[Text, Text] | tuple[Text, Text, Text]]


class Writer:
    """Adds and deletes records. Nobody sees its changes until it commits, and then sees them all.

    It holds the store's lock until it is closed. A `with` block commits at its end unless it raises, and closes it.
    """

    def __init__(self, writer: _native.Writer) -> None:
        self._own = writer
        self._lock = threading.Lock()
        self._process = os.getpid()
        self._is_closed = False

    def _locked(self) -> threading.Lock:
        # Checked first, since a fork may have copied the lock while another thread held it.
        if self._process != os.getpid():
            raise InvalidError("this writer was opened before a fork, and only the parent process may use it")
        return self._lock

    def add(self, name: Text, text: Text, description: Text = "") -> None:
        """Adds a record. Others may have the same name."""
        with self._locked():
            self._own.add(name, text, description, False)

    def extend(self, records: Records) -> None:
        """Adds a mapping of names to texts, or items that are `(name, text)` or `(name, text, description)`.

        An item that is a text alone is named by its position among the items, from "0".
        """
        if isinstance(records, Text):
            raise TypeError("expected a collection of records, not one string; gramstore.build reads files")
        for position, item in enumerate(records.items() if isinstance(records, Mapping) else records):
            if isinstance(item, Text):
                self.add(str(position), item)
            elif isinstance(item, tuple | list) and len(item) in (2, 3):
                self.add(*item)
            else:
                raise TypeError(f"record {position} is neither a text nor (name, text): {item!r:.80}")

    def replace(self, name: Text, text: Text, description: Text = "") -> int:
        """Deletes the records with this name, and adds one. Returns how many were deleted."""
        with self._locked():
            return self._own.add(name, text, description, True)

    def delete(self, name: Text) -> int:
        """Deletes the records with this name, committed or not, and returns how many there were."""
        with self._locked():
            return self._own.delete(name)

    def set_source(self, path: Text) -> None:
        """Says where the next records come from. It is only a label."""
        with self._locked():
            self._own.set_source(path)

    def delete_source(self, path: Text) -> int:
        """Deletes the records from this source, and returns how many there were."""
        with self._locked():
            return self._own.delete_source(path)

    def commit(self) -> None:
        """Makes the changes visible and durable. If it raises, the store holds either the last commit or this one."""
        with self._locked():
            self._own.commit()

    def compact(self) -> None:
        """Commits, with the store rewritten into as few segments as it can be and without its deleted records."""
        with self._locked():
            self._own.compact()

    def upgrade(self) -> None:
        """Commits, with a store of an older format rewritten in the current one, which earlier releases cannot open."""
        with self._locked():
            self._own.upgrade()

    def rollback(self) -> None:
        """Discards the changes since the last commit."""
        with self._locked():
            self._own.rollback()

    def close(self) -> None:
        """Discards what is not committed, and lets go of the lock. In a forked child it does nothing."""
        if self._process != os.getpid():
            return
        with self._locked():
            self._is_closed = True
            self._own.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None and not self._is_closed:
                self.commit()
        finally:
            self.close()
