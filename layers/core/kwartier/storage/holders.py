"""Which contracts hold an EAN, and when. It is written in the same transaction as the account."""

from collections.abc import Iterator

from kwartier.domain.contract import Contract
from kwartier.domain.inputs import Refused
from kwartier.domain.time import Period
from kwartier.domain.values import Struct
from kwartier.storage import writes
from kwartier.storage.shelf import Shelf
from kwartier.storage.tables import AccountsItem


class Holder(Struct, frozen=True):
    contract: str
    supply: Period


HOLDERS = Shelf[tuple[Holder, ...]](AccountsItem, "ean", tuple[Holder, ...])
_KEY = "holders"


class EanInUse(Refused):
    def __init__(self, ean: str, holder: Holder) -> None:
        super().__init__(
            f"EAN {ean} belongs to contract {holder.contract} on some of these days. "
            "End that contract first, or correct first_day or last_day."
        )
        self.holder = holder


def of(ean: str) -> tuple[Holder, ...]:
    return HOLDERS.get(_KEY, owner=ean) or ()


def claims(contract: Contract) -> Iterator[writes.Write]:
    """The writes that give a contract its EANs for its present days of supply."""
    mine = Holder(contract.id, contract.supply)
    for ean in contract.eans.values():
        holders, version = HOLDERS.versioned(_KEY, owner=ean)
        others = [holder for holder in holders or () if holder.contract != contract.id]
        for holder in others:
            if holder.supply & mine.supply:
                raise EanInUse(ean, holder)
        if mine not in (holders or ()):
            yield writes.succeed(HOLDERS.item(_KEY, (*others, mine), owner=ean), version)
