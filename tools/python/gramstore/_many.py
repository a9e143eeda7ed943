"""The patterns that `search_many` takes, and the columns that it gives."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._options import Text
from ._rows import Match

Patterns = Mapping[Any, Text] | Iterable[Text]
Columns = dict[str, list[Any]]


def identify(patterns: Patterns) -> tuple[Sequence[Any], list[Text]]:
    """Their ids and their texts."""
    if isinstance(patterns, Text):
        raise TypeError("search_many takes a collection of patterns; search takes one")
    if isinstance(patterns, Mapping):
        return list(patterns), list(patterns.values())
    texts = list(patterns)
    return range(len(texts)), texts


def name_columns(ids: Sequence[Any], texts: list[Text], columns: Sequence[list[Any]]) -> Columns:
    """From a column of the patterns' positions, and one for each field of `Match`."""
    positions, *fields = columns
    return {
        "pat_id": positions if ids == range(len(texts)) else [ids[position] for position in positions],
        "pattern": [texts[position] for position in positions],
        **dict(zip(Match._fields, fields, strict=True)),
    }
