"""Loading files."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import _native, _options
from ._errors import InputWarning

# Told the stage ("reading" or "indexing"), the steps done, and the steps in all if those are known.
Progress = Callable[[str, int, int | None], object]
Inputs = _options.Path | Iterable[_options.Path]

_WARNINGS_SHOWN = 20


@dataclass(frozen=True)
class Summary:
    """What a load did. `files`, `records` and `text_bytes` are those added."""

    created: bool
    files: int
    records: int
    text_bytes: int
    unchanged_files: int
    gone_files: int
    deleted_records: int
    warnings: list[str]
    # Files that still exist, but lost their records because a sync left them out or skipped them.
    excluded_files: int = 0


def load(action: str, store: str, inputs: Inputs, options: Mapping[str, Any], progress: Progress | None) -> Summary:
    summary = Summary(**_native.load(action, store, _options.paths(inputs), _options.native(options), progress))
    warn_of_inputs(summary.warnings, stacklevel=3)
    return summary


def warn_of_inputs(messages: Sequence[str], stacklevel: int) -> None:
    """One warning for all. It shows the first few, and has the rest as its `messages`."""
    if messages:
        rest = len(messages) - _WARNINGS_SHOWN
        more = [f"and {rest} more, in this warning's `messages`"] if rest > 0 else []
        warning = InputWarning("\n".join([*messages[:_WARNINGS_SHOWN], *more]))
        warning.messages = list(messages)
        warnings.warn(warning, stacklevel=stacklevel + 1)
