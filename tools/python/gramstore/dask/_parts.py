"""Parts of files, and the offsets where a file may be cut so that its parts hold just the records of the whole."""

import codecs
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .. import _native
from .._errors import InputError

_BLOCK = 4 << 20
# The reader settles what ends a line within this many bytes. It is also the room for a FASTQ record beside a cut.
_AHEAD = 1 << 20

_FASTQ_RECORD = rb"@[^\n]*\n([^\n]*)\n\+[^\n]*\n([^\n]*)\n@"
# A line of qualities may pass for a FASTQ header, so a cut there may be wrong. It can never give a wrong record: the
# part before it starts where a record does, and then ends inside one, which is an error.
_CUTS = {
    "text": re.compile(rb"\n"),
    "fasta": re.compile(rb"\n(?=>)"),
    "fastq": re.compile(rb"\n(?=%s)" % _FASTQ_RECORD),
}
_COMPRESSED_STARTS = (b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\xfd7zXZ", b"BZh")
# A zstd file may start with a skippable frame, as those of pzstd do.
_SKIPPABLE_STARTS = tuple(bytes([first]) + b"\x2a\x4d\x18" for first in range(0x50, 0x60))
_OPAQUE_STARTS = (*_COMPRESSED_STARTS, *_SKIPPABLE_STARTS, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# In these a line cannot be decoded without those before it.
_STATEFUL_ENCODINGS = re.compile(r"utf.?(16|32)|ucs|unicode|2022", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    """Bytes `start` to `end` of the file that is at `path`, and whose records are named after `name`."""

    path: str
    name: str
    is_explicit: bool
    stamp: tuple[int, int]
    start: int
    end: int
    first_line: int = 1
    # Set if the file is cut.
    format: str | None = None
    is_utf8: bool = False

    def blocks(self) -> Iterator[bytes]:
        with open(self.path, "rb") as file:
            file.seek(self.start)
            for at in range(self.start, self.end, _BLOCK):
                _native.check_stop()
                yield file.read(min(_BLOCK, self.end - at))
        self.check_unchanged()

    def check_unchanged(self) -> None:
        if stamp_of(os.stat(self.path)) != self.stamp:
            raise InputError(f"{self.name} changed during the build; build again", self.name)


def stamp_of(status: os.stat_result) -> tuple[int, int]:
    # Machines may see one file's time with different precision.
    return status.st_size, int(status.st_mtime)


def cuttable_format(file: Part, is_raw: bool, reading: dict[str, Any]) -> tuple[str, bool] | None:
    """The file's format and whether it has UTF-8's mark, if its records can be told apart from any offset on."""
    format = _native.format_of(file.path, is_raw, reading)
    if format not in _CUTS or (format == "text" and reading.get("records") == "file"):
        return None
    with open(file.path, "rb") as stream:
        head = stream.read(_AHEAD)
    is_wide = not is_raw and (b"\0" in head or b"\x1b$B" in head)
    if is_wide or head.startswith(_OPAQUE_STARTS) or b"\n" not in head:
        return None
    if _STATEFUL_ENCODINGS.search(reading.get("encoding", "")):
        return None
    if format == "fastq" and not re.match(_FASTQ_RECORD, head.removeprefix(codecs.BOM_UTF8)):
        return None
    return format, head.startswith(codecs.BOM_UTF8)


def find_cut(path: str, format: str, start: int, end: int) -> int | None:
    """The start of a record, from byte `start` on and not after `end`. One that is missed only makes a part longer."""
    with open(path, "rb") as file:
        for at in range(start - 1, end - 1, _BLOCK):
            _native.check_stop()
            file.seek(at)
            length = min(_BLOCK, end - 1 - at)
            for found in _CUTS[format].finditer(file.read(length + _AHEAD)):
                if found.start() >= length:
                    break
                if len({len(line) for line in found.groups()}) <= 1:
                    return at + found.end()
    return None


def count_lines(part: Part) -> tuple[int, bool]:
    """How many lines end in the part, and whether it is valid UTF-8."""
    lines = 0
    is_utf8 = True
    is_after_cr = False
    decoder = codecs.getincrementaldecoder("utf-8")()
    for block in part.blocks():
        lines += block.count(b"\n")
        # Among sequences a lone CR ends a line too.
        if part.format != "text" and (is_after_cr or b"\r" in block):
            lines += block.count(b"\r") - block.count(b"\r\n") - (is_after_cr and block.startswith(b"\n"))
            is_after_cr = block.endswith(b"\r")
        try:
            decoder.decode(block)
        except UnicodeDecodeError:
            is_utf8 = False
    return lines, is_utf8 and not decoder.getstate()[0]
