"""The electricity lines: with netting up to its last day, and without it afterwards."""

from datetime import date
from itertools import groupby

from kwartier.domain.documents import Netting
from kwartier.domain.money import rounded
from kwartier.domain.settle.exact import Fraction, total
from kwartier.domain.settle.sheet import Sheet
from kwartier.domain.settle.spells import Spell, mean_price
from kwartier.domain.settle.taxes import charge_tax, grant_reduction, tax_periods
from kwartier.domain.tariffs import Tariffs

#: Until then feed-in earns at least half of the supply price (Energiewet 2.34).
FLOOR_ENDS = date(2030, 1, 1)


def settle_electricity(sheet: Sheet, spells: list[Spell], tariffs: Tariffs, netting_ends: date) -> Netting | None:
    for spell in spells:
        facts, days = spell.facts, Fraction(len(spell.period))
        sheet.add("energy", spell.import_value, spell.imported, "kWh")
        sheet.charge("standing_charge", spell.months, "month", spell.rates.standing_charge)
        sheet.charge(
            "network", days, "day", tariffs.network_on(facts.grid_operator, facts.capacity, spell.period.start)
        )
        if facts.billed_by_profile:
            sheet.charge("conventional", spell.imported, "kWh", spell.rates.conventional_fee)
        grant_reduction(sheet, spell, tariffs)
    netted = [spell for spell in spells if spell.period.start < netting_ends]
    netting = _with_netting(sheet, netted, tariffs) if netted else None
    _without_netting(sheet, spells[len(netted) :], tariffs)
    return netting


def _with_netting(sheet: Sheet, spells: list[Spell], tariffs: Tariffs) -> Netting | None:
    imported, exported = total(spell.imported for spell in spells), total(spell.exported for spell in spells)
    netted = min(imported, exported)
    netted_share = netted / exported if exported else Fraction(0)
    surplus_share = 1 - netted_share
    unnetted_share = 1 - netted / imported if imported else Fraction(0)
    mean = mean_price(spells) or Fraction(0)
    surplus_is_paid = total(map(_feed_in_value, spells)) > 0
    for spell in spells:
        surplus, billing = spell.exported * surplus_share, spell.product.billing
        at_mean = billing.netting == "period_average" and not spell.is_fixed
        value = spell.exported * mean if at_mean else spell.export_value
        sheet.add("netting", -value * netted_share, spell.exported * netted_share, "kWh")
        if surplus_is_paid:
            payment = _feed_in_value(spell) * surplus_share
            sheet.add("feed_in", -payment, surplus, "kWh", vat=spell.facts.vat_on_feed_in, part="surplus")
        _charge_fees(sheet, spell, spell.imported * (unnetted_share if billing.net_fees else 1), surplus)
    _tax_the_balance(sheet, spells, imported - netted, tariffs)
    if not exported:
        return None
    return Netting(
        first_day=spells[0].period.start,
        last_day=spells[-1].period.last_day,
        method="fixed" if spells[-1].is_fixed else spells[-1].product.billing.netting,
        import_kwh=rounded(imported, 3),
        export_kwh=rounded(exported, 3),
        netted_kwh=rounded(netted, 3),
        surplus_kwh=rounded(exported - netted, 3),
        taxed_kwh=rounded(imported - netted, 3),
    )


def _tax_the_balance(sheet: Sheet, spells: list[Spell], balance: Fraction, tariffs: Tariffs) -> None:
    """Each tax period carries a share of the balance in proportion to its own net import."""
    periods = tax_periods(spells, "electricity", tariffs)
    own = [max(Fraction(0), total(spell.imported - spell.exported for spell in period.spells)) for period in periods]
    for period, net_import in zip(periods, own, strict=True):
        if net_import:
            charge_tax(sheet, period, balance * net_import / total(own), tariffs)


def _without_netting(sheet: Sheet, spells: list[Spell], tariffs: Tariffs) -> None:
    for spell in spells:
        _charge_fees(sheet, spell, spell.imported, spell.exported)
    for period in tax_periods(spells, "electricity", tariffs):
        charge_tax(sheet, period, total(spell.imported for spell in period.spells), tariffs)
    for _, group in groupby(spells, lambda spell: spell.period.start.replace(day=1)):
        month = list(group)
        choices = ([_feed_in_value(spell) for spell in month], [Fraction(0)] * len(month), [_floor(s) for s in month])
        for spell, payment in zip(month, max(choices, key=total), strict=True):
            sheet.add("feed_in", -payment, spell.exported, "kWh", vat=spell.facts.vat_on_feed_in, part="export")


def _feed_in_value(spell: Spell) -> Fraction:
    if spell.is_fixed or spell.product.billing.netting == "period_average":
        return spell.exported * Fraction(spell.rates.surplus_rate)
    return spell.export_value


def _floor(spell: Spell) -> Fraction:
    if spell.period.start >= FLOOR_ENDS:
        return Fraction(0)
    return (spell.export_value + spell.exported * Fraction(spell.rates.purchase_fee)) / 2


def _charge_fees(sheet: Sheet, spell: Spell, imported: Fraction, surplus: Fraction) -> None:
    sheet.charge("purchase_fee", imported, "kWh", spell.rates.purchase_fee)
    if spell.facts.green:
        sheet.charge("green", imported, "kWh", spell.rates.green_fee)
    sheet.charge("feed_in_fee", surplus, "kWh", spell.rates.surplus_fee, part="surplus")
    sheet.charge("feed_in_fee", spell.exported, "kWh", spell.rates.export_fee, part="export")
