"""The gas lines, on the metered volume times its correction factors."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from kwartier.domain.documents import GasFactorUsed
from kwartier.domain.settle.exact import Fraction, total
from kwartier.domain.settle.sheet import Sheet
from kwartier.domain.settle.spells import Spell
from kwartier.domain.settle.taxes import charge_tax, tax_periods
from kwartier.domain.tariffs import Tariffs
from kwartier.domain.time import Period


def settle_gas(sheet: Sheet, spells: list[Spell], tariffs: Tariffs) -> None:
    for spell in spells:
        facts, rates, factor = spell.facts, spell.rates, _factor(spell, tariffs)
        volume = spell.imported * factor
        sheet.add("gas", spell.import_value * factor, volume, "m3")
        sheet.charge("gas_handling", volume, "m3", rates.gas_handling_fee)
        sheet.charge("gas_transport", volume, "m3", rates.gas_transport_fee)
        if facts.billed_by_profile:
            sheet.charge("gas_conventional", volume, "m3", rates.gas_conventional_fee)
        sheet.charge("gas_standing_charge", spell.months, "month", rates.standing_charge_gas)
        day_rate = tariffs.network_on(facts.grid_operator, facts.gas_capacity, spell.period.start)
        sheet.charge("gas_network", Fraction(len(spell.period)), "day", day_rate)
    for period in tax_periods(spells, "gas", tariffs):
        charge_tax(sheet, period, total(spell.imported * _factor(spell, tariffs) for spell in period.spells), tariffs)


def factors_used(spells: list[Spell], tariffs: Tariffs) -> tuple[GasFactorUsed, ...]:
    used = (_factors_in(spell, month, tariffs) for spell in spells for month in _months(spell.period))
    return tuple(dict.fromkeys(used))


def factor_changes(tariffs: Tariffs, period: Period) -> set[date]:
    """The first days of the months whose factor differs from the month before."""
    factor = tariffs.gas_factors.get
    return {month for before, month in pairwise(_months(period)) if factor(before) != factor(month)}


def _months(period: Period) -> list[date]:
    first, last = (day.year * 12 + day.month - 1 for day in (period.start, period.last_day))
    return [date(number // 12, number % 12 + 1, 1) for number in range(first, last + 1)]


def _factors_in(spell: Spell, month: date, tariffs: Tariffs) -> GasFactorUsed:
    return GasFactorUsed(
        month=month,
        factor=tariffs.gas_factors.get(month, Decimal(1)),
        uploaded=month in tariffs.gas_factors,
        meter_factor=spell.facts.gas_meter_factor,
    )


def _factor(spell: Spell, tariffs: Tariffs) -> Fraction:
    used = _factors_in(spell, spell.period.start.replace(day=1), tariffs)
    return Fraction(used.factor) * Fraction(used.meter_factor)
