"""The life of a contract, from its welcome to its last day.

Every change is dated, is kept in the history with its origin, and is stored in one transaction with the notice that
confirms it. The same change twice does nothing more. Only a person ends a contract.

`kinds` lists the changes and `changes` makes them; `daily` does what the calendar brings. The chat and the portal
import this package, so metering, forecasts and payments are imported where they are used.
"""

from kwartier.domain.lifecycle import Declined
from kwartier.usecases.contracts.changes import apply_change, check_change, preview
from kwartier.usecases.contracts.daily import attend
from kwartier.usecases.contracts.kinds import KINDS
from kwartier.usecases.contracts.paying import lowest_advance
from kwartier.usecases.contracts.products import take_product, take_terms
from kwartier.usecases.contracts.registration import register_contract
from kwartier.usecases.contracts.request import Preview

__all__ = [
    "KINDS",
    "Declined",
    "Preview",
    "apply_change",
    "attend",
    "check_change",
    "lowest_advance",
    "preview",
    "register_contract",
    "take_product",
    "take_terms",
]
