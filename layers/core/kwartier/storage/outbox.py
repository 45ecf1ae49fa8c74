"""Documents that are still to be mailed. SES has no idempotency key, so a claim is what makes a double rare."""

from datetime import date, datetime, timedelta

from kwartier.domain.values import Struct, replace
from kwartier.storage import work, writes
from kwartier.storage.shelf import Shelf
from kwartier.storage.tables import AccountsItem, Item

#: Longer than the mail function may run, and shorter than its queue's visibility time-out.
CLAIM = timedelta(minutes=3)


class Pending(Struct, frozen=True):
    since: date
    claimed_until: datetime | None = None


class Claimed(Exception):
    """Another worker is sending this mail. Try again later, in case it fails."""


OUTBOX = Shelf[Pending](AccountsItem, "outbox", Pending)


def item(contract_id: str, document_id: str, pending: Pending) -> Item:
    return work.schedule(
        OUTBOX.item(document_id, pending, owner=contract_id), contract_id=contract_id, day=pending.since
    )


def claim(contract_id: str, document_id: str, *, now: datetime) -> bool:
    """False when the mail has been sent already."""

    def attempt() -> bool:
        pending, version = OUTBOX.versioned(document_id, owner=contract_id)
        if pending is None:
            return False
        if pending.claimed_until and pending.claimed_until > now:
            raise Claimed(document_id)
        claimed = replace(pending, claimed_until=now + CLAIM)
        writes.commit([writes.succeed(item(contract_id, document_id, claimed), version)])
        return True

    return writes.retrying(attempt)


def release(contract_id: str, document_id: str) -> None:
    pending, version = OUTBOX.versioned(document_id, owner=contract_id)
    if pending:
        writes.commit([writes.succeed(item(contract_id, document_id, Pending(pending.since)), version)])


def complete(contract_id: str, document_id: str) -> None:
    OUTBOX.delete(document_id, owner=contract_id)
