"""What every record type is made of: msgspec's `Struct`, in place of a dataclass.

A dataclass compiles its methods at import, which for the types on the chat's path is a fifth of a second at each cold
start. A `Struct` compiles nothing, is quicker to make and copy, and is read from JSON without a schema being built.
"""

from typing import TYPE_CHECKING

from msgspec import Struct, field
from msgspec.structs import asdict, astuple, fields

if TYPE_CHECKING:
    # Only under this name does mypy check the changes against the fields.
    from dataclasses import replace
else:
    from msgspec.structs import replace

__all__ = ["Struct", "asdict", "astuple", "field", "fields", "replace"]
