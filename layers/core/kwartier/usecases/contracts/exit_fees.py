"""The fee for leaving before the end of a fixed term."""

from contextlib import suppress
from datetime import date

from kwartier.domain import leaving
from kwartier.domain.account import Account
from kwartier.domain.lifecycle import Ending
from kwartier.domain.lines import Line
from kwartier.domain.tariffs import Held
from kwartier.domain.values import replace
from kwartier.storage.catalog import Catalog
from kwartier.usecases.contracts.request import product_on


def exit_fee(account: Account, catalog: Catalog, today: date) -> Line | None:
    """For the final bill. A fee that was quoted in the confirmation stands."""
    ending = account.lifecycle.ending
    if ending is None or ending.quoted:
        return ending.fee if ending else None
    return _fee(account, catalog, ending, today)


def with_quote(account: Account, catalog: Catalog, ending: Ending, today: date) -> Ending:
    """Missing prices or rates never stop anyone from leaving: the final bill then works the fee out."""
    with suppress(Held):
        return replace(ending, fee=_fee(account, catalog, ending, today), quoted=True)
    return ending


def _fee(account: Account, catalog: Catalog, ending: Ending, today: date) -> Line | None:
    terms = product_on(account.contract, catalog, ending.last_day).terms
    remaining = leaving.days_charged(account, terms, ending)
    if not remaining or not terms.exit_fee_share:
        return None
    from kwartier.usecases.forecast import yearly_forecast

    expected = yearly_forecast(replace(account.contract, last_day=None), catalog, today, period=remaining)
    return leaving.exit_fee(terms.exit_fee_share, remaining, expected.lines)
