"""Searching a set of shards."""

from __future__ import annotations

import os
from collections.abc import Callable
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar

from distributed import Client

from .. import _options
from .._many import Columns, Patterns, identify, name_columns
from .._options import CachePolicy, PassageOptions, Path, SearchOptions, SimilarOptions, Size, Text
from .._rows import Match, Passage, Similar, make_similar, warn_of_undecided
from . import _manifest, _merge, _tasks
from ._cluster import Cluster

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Row = TypeVar("Row")

# A task searches one shard for this many patterns.
_PATTERNS_A_TASK = 1024


class Shards:
    """A set of shards. Every search asks them all, and gives the rows of one store of all their records, as a list.

    A shard that is missing, damaged or changed raises `DamagedError`. Closing it stops a cluster that it started.
    """

    def __init__(self, root: str, cluster: Cluster, opening: dict[str, Any]) -> None:
        self.path = root
        self._manifest = _manifest.read(root)
        self._cluster = cluster
        self._opening = opening

    @property
    def alphabet(self) -> str:
        return self._manifest.alphabet

    @property
    def stores(self) -> list[str]:
        """The path of each shard, which is an ordinary store."""
        return [os.path.join(self.path, shard.name) for shard in self._manifest.shards]

    def __len__(self) -> int:
        return sum(shard.records for shard in self._manifest.shards)

    def search(self, pattern: Text, k: int = 0, **options: Unpack[SearchOptions]) -> list[Match]:
        """As `Store.search`."""
        rows = self._rows(Match._make, "search", pattern, {"k": k, **options})
        return _merge.narrow(rows, attrgetter("cost"), options.get("best", False), options.get("limit"))

    def count(self, pattern: Text, k: int = 0, **options: Unpack[SearchOptions]) -> int:
        """As `Store.count`. No rows travel."""
        if options.get("best"):
            # With k at the least cost, every row is among the best.
            one_row: SearchOptions = {**options, "limit": 1}
            first = self.search(pattern, k, **one_row)
            if not first:
                return 0
            k = first[0].cost
            options = {**options, "best": False, "error_rate": None}
        total: int = sum(self._cluster.run(_tasks.ask, self._calls("count", pattern, {"k": k, **options})))
        limit = options.get("limit")
        return total if limit is None else min(total, limit)

    def search_many(
        self, patterns: Patterns, k: int = 0, *, threads: int = 1, **options: Unpack[SearchOptions]
    ) -> Columns:
        """As `Store.search_many`. `threads` are each task's."""
        ids, texts = identify(patterns)
        given = {"k": k, "threads": threads, **options}
        firsts = range(0, len(texts), _PATTERNS_A_TASK)
        groups = [slice(first, first + _PATTERNS_A_TASK) for first in firsts]
        calls = [call for group in groups for call in self._calls("search_many", texts[group], ids[group], given)]
        answers = self._cluster.run(_tasks.ask, calls)
        shards = len(self._manifest.shards)
        columns: list[list[Any]] = [[] for _ in range(1 + len(Match._fields))]
        for number, first in enumerate(firsts):
            own = answers[number * shards : (number + 1) * shards]
            rows = _merge.columns(own, options.get("best", False), options.get("limit"))
            columns[0] += [first + row[0] for row in rows]
            for field in range(1, len(columns)):
                columns[field] += [row[field] for row in rows]
        return name_columns(ids, texts, columns)

    def similar(self, string: Text, k: int | None = None, **options: Unpack[SimilarOptions]) -> list[Similar]:
        """As `Store.similar`."""
        given = {"k": k, **options, "undecided": True}
        top = options.get("top")
        rows = self._rows(make_similar, "similar", string, given)
        if top is not None:
            nearest = _merge.top((row for row in rows if not row.undecided), attrgetter("cost"), top)
            rows = [row for row in rows if row.undecided]
            if options.get("moves") and nearest and len(nearest) == top:
                # The undecided are those that may be as near as the last row, which no shard knew.
                rows = self._rows(make_similar, "similar", string, {**given, "k": nearest[-1].cost, "top": None})
            rows = nearest + [row for row in rows if row.undecided]
        if options.get("undecided"):
            return rows
        warn_of_undecided(sum(row.undecided for row in rows), stacklevel=2)
        return [row for row in rows if not row.undecided]

    def passages(self, pattern: Text, **options: Unpack[PassageOptions]) -> list[Passage]:
        """As `Store.passages`."""
        rows = self._rows(Passage._make, "passages", pattern, options)
        top = options.get("top")
        return rows if top is None else _merge.top(rows, attrgetter("score"), top)

    def search_moves(self, pattern: Text, **options: Unpack[PassageOptions]) -> list[Passage]:
        """The former name of `passages`."""
        return self.passages(pattern, **options)

    def check(self) -> list[Exception]:
        """Reads every page of every shard. Returns what is wrong: nothing, if all is well."""
        answers = self._cluster.run(_tasks.check, [(self.path, shard) for shard in self._manifest.shards])
        return [problem for problems in answers for problem in problems]

    def _calls(self, *question: Any) -> list[tuple[Any, ...]]:
        return [(self.path, shard, self._opening, *question) for shard in self._manifest.shards]

    def _rows(self, make: Callable[[tuple[Any, ...]], Row], *question: Any) -> list[Row]:
        return [make(row) for rows in self._cluster.run(_tasks.rows, self._calls(*question)) for row in rows]

    def close(self) -> None:
        self._cluster.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"gramstore.dask.open({self.path!r})"


def open(
    path: Path,
    *,
    client: Client | None = None,
    cache: Size | None = None,
    direct: bool = False,
    cache_policy: CachePolicy | None = None,
) -> Shards:
    """Opens a set of shards. `cache`, `direct` and `cache_policy` are each task's, as in `gramstore.open`.

    Without `client` it uses Dask's default one or, if there is none, starts a cluster on this machine's loopback.
    """
    return Shards(
        _options.absolute(path),
        Cluster(client),
        _options.native({"cache": cache, "direct": direct, "cache_policy": cache_policy}),
    )
