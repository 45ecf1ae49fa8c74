"""Energy tax in brackets, and the yearly reduction."""

from collections.abc import Iterable
from itertools import groupby
from typing import Literal

from kwartier.domain.settle.exact import Fraction
from kwartier.domain.settle.sheet import Sheet
from kwartier.domain.settle.spells import Spell
from kwartier.domain.tariffs import Held, Tariffs
from kwartier.domain.time import days_in_year
from kwartier.domain.values import Struct

Tax = Literal["electricity", "gas"]


class TaxPeriod(Struct, frozen=True):
    """Spells in one calendar year under one set of rates."""

    tax: Tax
    spells: list[Spell]


def tax_periods(spells: Iterable[Spell], tax: Tax, tariffs: Tariffs) -> list[TaxPeriod]:
    changes = [rate.start for rate in tariffs.taxes if rate.tax == tax]

    def era(spell: Spell) -> tuple[int, int]:
        return spell.period.start.year, sum(change <= spell.period.start for change in changes)

    return [TaxPeriod(tax, list(group)) for _, group in groupby(spells, era)]


def charge_tax(sheet: Sheet, period: TaxPeriod, volume: Fraction, tariffs: Tariffs) -> None:
    if volume <= 0:
        return
    first_day = period.spells[0].period.start
    rates = tariffs.tax_on(period.tax, first_day)
    sheet.provisional |= rates.provisional
    share_of_year = Fraction(sum(len(spell.period) for spell in period.spells), days_in_year(first_day))
    taxed = Fraction(0)
    for number, bracket in enumerate(rates.brackets, 1):
        bound = volume if bracket.up_to is None else min(volume, Fraction(bracket.up_to) * share_of_year)
        detail = {"year": str(first_day.year), "bracket": str(number)}
        if period.tax == "gas":
            sheet.charge("gas_tax", bound - taxed, "m3", bracket.rate, **detail)
        else:
            sheet.charge("energy_tax", bound - taxed, "kWh", bracket.rate, **detail)
        if (taxed := bound) == volume:
            return
    raise Held(f"the {period.tax} tax of {first_day.year} has no bracket for this volume; upload all its brackets")


def grant_reduction(sheet: Sheet, spell: Spell, tariffs: Tariffs) -> None:
    if spell.facts.residence:
        day, days = spell.period.start, Fraction(len(spell.period))
        rates = tariffs.tax_on("reduction", day)
        sheet.provisional |= rates.provisional
        amount = -Fraction(rates.brackets[0].rate) * days / days_in_year(day)
        sheet.add("tax_reduction", amount, days, "day", year=str(day.year))
