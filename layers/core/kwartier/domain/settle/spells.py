"""A period cut into spells: runs of days within one calendar year on which no fact, rate or tax changes."""

from collections.abc import Iterable, Mapping
from datetime import date
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter

from kwartier.domain.contract import Contract, Facts
from kwartier.domain.money import PRICE_SCALE, VALUE_SCALE
from kwartier.domain.pricing import DayTotals, MarketValue
from kwartier.domain.product import Product, Rates
from kwartier.domain.settle.exact import total
from kwartier.domain.tariffs import Held
from kwartier.domain.time import Commodity, Period, days_in_month
from kwartier.domain.values import Struct

UsageByDay = Mapping[Commodity, Mapping[date, DayTotals]]


class Spell(Struct, frozen=True):
    """Volumes are in kWh or m³ as metered, and values in euros at market or agreed prices."""

    period: Period
    facts: Facts
    product: Product
    rates: Rates
    imported: Fraction
    exported: Fraction
    unmeasured: Fraction
    import_value: Fraction
    export_value: Fraction
    #: Of market prices only.
    price_sum: Fraction
    prices: int

    @property
    def is_fixed(self) -> bool:
        return self.product.billing.pricing == "fixed"

    @property
    def months(self) -> Fraction:
        """A day counts for its share of its own month."""
        first, last = self.period.start, self.period.last_day
        before, up_to = Fraction(first.day - 1, days_in_month(first)), Fraction(last.day, days_in_month(last))
        return last.month - first.month + up_to - before


def cut(period: Period, days: Iterable[date]) -> list[Period]:
    starts = {day for day in (period.start, *days) if day in period}
    return [Period(start, end) for start, end in pairwise([*sorted(starts), period.end])]


def spells(
    parts: list[Period], contract: Contract, products: Mapping[str, Product], commodity: Commodity, usage: UsageByDay
) -> list[Spell]:
    found: list[Spell] = []
    unpriced: list[date] = []
    for part in parts:
        facts = contract.facts_on(part.start)
        product, days = products[facts.product], _days(usage, commodity, part)
        if product.billing.pricing == "market":
            unpriced += [totals.day for totals in days if totals.value is None]
        found.append(_spell(part, facts, product, commodity, days))
    if unpriced:
        more = f" and {len(unpriced) - 1} more days" if len(unpriced) > 1 else ""
        raise Held(f"the {commodity} prices of {unpriced[0]}{more} are missing or suspect; upload or confirm them")
    return found


def mean_price(stretch: Iterable[Spell]) -> Fraction | None:
    priced = [spell for spell in stretch if spell.prices]
    return total(spell.price_sum for spell in priced) / sum(spell.prices for spell in priced) if priced else None


def _days(usage: UsageByDay, commodity: Commodity, part: Period) -> list[DayTotals]:
    try:
        return list(map(usage[commodity].__getitem__, part.days()))
    except KeyError as absent:
        raise Held(f"there is no {commodity} usage for {absent.args[0]}; upload the readings") from None


def _spell(part: Period, facts: Facts, product: Product, commodity: Commodity, days: list[DayTotals]) -> Spell:
    rates = product.rates_on(part.start, facts.rates)
    imported, exported = Fraction(_summed(days, "imported"), 1000), Fraction(_summed(days, "exported"), 1000)
    values = [totals.value for totals in days if totals.value]
    if product.billing.pricing == "fixed":
        agreed = Fraction(rates.gas_fixed_price if commodity is Commodity.GAS else rates.fixed_price)
        values, import_value, export_value = [], imported * agreed, exported * agreed
    else:
        import_value = Fraction(_summed(values, "imported"), VALUE_SCALE)
        export_value = Fraction(_summed(values, "exported"), VALUE_SCALE)
    return Spell(
        period=part,
        facts=facts,
        product=product,
        rates=rates,
        imported=imported,
        exported=exported,
        unmeasured=Fraction(_summed(days, "unmeasured"), 1000),
        import_value=import_value,
        export_value=export_value,
        price_sum=Fraction(_summed(values, "price_sum"), PRICE_SCALE),
        prices=_summed(values, "prices"),
    )


def _summed(days: Iterable[DayTotals | MarketValue], name: str) -> int:
    return sum(map(attrgetter(name), days))
