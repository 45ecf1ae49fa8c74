"""Rows of text, whatever file they come from."""

from collections.abc import Callable, Iterator

from kwartier.domain.values import Struct
from kwartier.formats.found import Problem

#: A line number and its trimmed cells.
Row = tuple[int, list[str]]


class Sheet(Struct, frozen=True, kw_only=True):
    #: Starts at the top on every call, also while another pass is under way. Leaves out empty rows.
    rows: Callable[[], Iterator[Row | Problem]]
    #: Empty for a workbook.
    separator: str = ""
    title: str = ""
