"""Making stores. If that fails nothing is left, and a store that `force` was to replace stays whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native, _options
from ._errors import InvalidError
from ._load import Inputs, Progress, load
from ._options import BuildOptions, CreateOptions, Path
from ._store import Store
from ._writer import Records, Writer

if TYPE_CHECKING:
    from typing_extensions import Unpack


def build(
    path: Path,
    inputs: Inputs,
    *,
    force: bool = False,
    progress: Progress | None = None,
    **options: Unpack[BuildOptions],
) -> Store:
    """Makes a store of files and directories, as `gramstore build` does. Skipped files draw an `InputWarning`."""
    load("rebuild" if force else "build", _options.path(path), inputs, options, progress)
    return Store(path)


def from_records(path: Path, records: Records, *, force: bool = False, **options: Unpack[CreateOptions]) -> Store:
    """Makes a store of what `Writer.extend` takes. By default the alphabet is `text`, which is kept as it is given."""
    if options.get("alphabet") == "auto":
        raise InvalidError("only build chooses an alphabet; give text, bytes, dna or protein")
    with Writer(_native.Writer(_options.path(path), _options.native(options), bool(force))) as writer:
        writer.extend(records)
    return Store(path)


def create(path: Path, *, force: bool = False, **options: Unpack[CreateOptions]) -> Store:
    """Makes an empty store."""
    return from_records(path, (), force=force, **options)
