"""What every reader yields: a value or a problem, with the place where it stands."""

from typing import Generic, TypeVar

from kwartier.domain.values import Struct

T_co = TypeVar("T_co", covariant=True)


class Found(Struct, Generic[T_co], frozen=True):
    value: T_co
    line: int | None = None


class Problem(Struct, frozen=True):
    """Something that was not taken, with its cause and cure. A `note` is only worth knowing: nothing was refused."""

    line: int | None
    reason: str
    note: bool = False
