"""Dividing files among shards, in order."""

import os
import stat
from dataclasses import dataclass, field, replace
from itertools import accumulate, groupby, pairwise
from typing import Any

from .._errors import InvalidError
from .._options import absolute
from ._cluster import Cluster
from ._parts import Part, count_lines, cuttable_format, find_cut, stamp_of


def whole_file(name: str, is_explicit: bool) -> Part:
    status = None if name == "-" else os.stat(name)
    if status is None or not stat.S_ISREG(status.st_mode):
        raise InvalidError(f"{name} is not a regular file, so workers cannot read it; save it to one", name)
    return Part(absolute(name), name, is_explicit, stamp_of(status), 0, status.st_size)


@dataclass
class Planner:
    """Lays the files end to end, and cuts that line at the first record after each multiple of `shard_size`."""

    cluster: Cluster
    shard_size: int
    is_raw: bool
    reading: dict[str, Any]
    warnings: list[str] = field(default_factory=list)

    def plan(self, files: list[Part]) -> list[list[Part]]:
        """The parts of each shard. There is always one."""
        parts = [part for parts in self._number_lines(files, self._cut(files)) for part in parts]
        ends = list(accumulate(part.end - part.start for part in parts))

        def shard_of(index: int) -> int:
            middle = ends[index] - (parts[index].end - parts[index].start) // 2
            return max(middle - 1, 0) // self.shard_size

        return [[parts[index] for index in shard] for _, shard in groupby(range(len(parts)), shard_of)] or [[]]

    def _cut(self, files: list[Part]) -> list[list[Part]]:
        """The parts of each file."""
        files = list(files)
        calls = []
        owners = []
        for index, offset in enumerate(accumulate((file.end for file in files[:-1]), initial=0) if files else []):
            file = files[index]
            offsets = range(self.shard_size - offset % self.shard_size, file.end, self.shard_size)
            if not offsets or file.end <= self.shard_size // 2:
                continue
            if (found := cuttable_format(file, self.is_raw, self.reading)) is None:
                self._leave_whole(file, "only uncompressed FASTA, four-line FASTQ and lines of text can be cut")
                continue
            format, is_utf8 = found
            files[index] = replace(file, format=format, is_utf8=is_utf8)
            calls += [(file.path, format, start, min(start + self.shard_size, file.end)) for start in offsets]
            owners += [index] * len(offsets)
        cuts: dict[int, list[int]] = {}
        for index, cut in zip(owners, self.cluster.run(find_cut, calls), strict=True):
            if cut is not None:
                cuts.setdefault(index, []).append(cut)
        return [
            [replace(file, start=start, end=end) for start, end in pairwise([0, *cuts.get(index, []), file.end])]
            for index, file in enumerate(files)
        ]

    def _number_lines(self, files: list[Part], cut: list[list[Part]]) -> list[list[Part]]:
        """Gives parts their first lines and their encoding, and joins again those of which that is unknown."""
        calls = [(part,) for parts in cut if len(parts) > 1 for part in parts]
        counts = iter(self.cluster.run(count_lines, calls))
        encoding = self.reading.get("encoding", "auto").lower()
        numbered = []
        for file, parts in zip(files, cut, strict=True):
            if len(parts) == 1:
                numbered.append([file])
                continue
            lines, valid = zip(*(next(counts) for _ in parts), strict=True)
            is_utf8 = parts[0].is_utf8 or encoding in ("utf-8", "utf8") or (encoding == "auto" and all(valid))
            if encoding == "auto" and not is_utf8 and not self.is_raw:
                self._leave_whole(file, "it is not UTF-8; name its encoding= to have it cut")
                numbered.append([file])
                continue
            firsts = accumulate(lines[:-1], initial=1)
            numbered.append(
                [replace(part, first_line=first, is_utf8=is_utf8) for part, first in zip(parts, firsts, strict=True)]
            )
        return numbered

    def _leave_whole(self, file: Part, reason: str) -> None:
        if file.end >= 2 * self.shard_size:
            self.warnings.append(f"{file.name}: all of it goes into one shard, as {reason}")
