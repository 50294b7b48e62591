"""A file's contents, in whichever form a reader asks for."""

from functools import cached_property
from pathlib import Path
from typing import Any

from dwave_octembed.formats import files
from dwave_octembed.formats.documents import arrays
from dwave_octembed.formats.files import FilePath, decode, read_bytes
from dwave_octembed.formats.literals import looks_like_literal, parse_literal

_OPENING = 2**18


class Source:
    """An unpacked file, and what the caller said about it."""

    def __init__(self, path: FilePath, format: str | None = None, instance: int | None = None):
        self.data = read_bytes(path)
        self.name = Path(path).name
        self.suffix = Path(files.SUFFIX.sub("", self.name.lower())).suffix
        self.format = format
        self.instance = instance

    @cached_property
    def text(self) -> str:
        """The contents as text."""
        if not (text := decode(self.data)):
            raise ValueError("the file is empty")
        return text

    @cached_property
    def opening(self) -> str:
        """As much of the text as any format needs to announce itself."""
        return self.text[:_OPENING]

    @cached_property
    def is_document(self) -> bool:
        """Whether the file holds nested lists and dicts: as JSON, as Python or as NumPy arrays."""
        if self.data.startswith(b"DIMOD"):
            return False
        return bool(arrays.format_of(self.data)) or looks_like_literal(self.opening)

    @cached_property
    def document(self) -> Any:
        """Those lists and dicts."""
        return arrays.load(self.data) if arrays.format_of(self.data) else parse_literal(self.text)
