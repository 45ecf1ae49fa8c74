"""A contract with its products, tariffs and priced days: ready to say what any of its periods cost."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Literal

from kwartier.domain.contract import Contract
from kwartier.domain.documents import Estimate, MonthFigures
from kwartier.domain.metering.volumes import Quality
from kwartier.domain.money import thousandths
from kwartier.domain.pricing import DayTotals
from kwartier.domain.product import Product
from kwartier.domain.settle.day_sums import DaySums
from kwartier.domain.settle.gas import factors_used
from kwartier.domain.settle.settlement import NETTING_ENDS, Settlement, all_spells, prices_paid, settle
from kwartier.domain.tariffs import Tariffs
from kwartier.domain.time import Commodity, Period
from kwartier.domain.values import Struct, replace

UsageByDay = Mapping[Commodity, Mapping[date, DayTotals]]

_QUALITY_NAMES: dict[Quality, Literal["spread", "estimated", "profile"]] = {
    Quality.PROFILE: "profile",
    Quality.SPREAD: "spread",
    Quality.ESTIMATED: "estimated",
}


class Books(Struct, frozen=True, kw_only=True, dict=True):
    contract: Contract
    products: Mapping[str, Product]
    tariffs: Tariffs
    usage: UsageByDay
    netting_ends: date = NETTING_ENDS

    @cached_property
    def _settled(self) -> dict[Period, Settlement]:
        return {}

    @cached_property
    def _sums(self) -> dict[Commodity, DaySums]:
        return {commodity: DaySums(self.usage.get(commodity, {})) for commodity in self.contract.eans}

    def settle(self, period: Period) -> Settlement:
        if period not in self._settled:
            self._settled[period] = settle(
                contract=self.contract,
                products=self.products,
                tariffs=self.tariffs,
                usage=self._sums,
                period=period,
                netting_ends=self.netting_ends,
            )
        return self._settled[period]

    def share(self, period: Period) -> Settlement:
        """What these days add to their settlement year, so that all parts of a year add up to its bill."""
        start = self.contract.settlement_year(period.start).start
        added = self.settle(Period(start, period.end)).since(self.settle(Period(start, period.start)))
        own = all_spells(self.contract, self.products, self.tariffs, self._sums, period, self.netting_ends)
        gas_factors = factors_used(own.get(Commodity.GAS, []), self.tariffs)
        return replace(added, prices=prices_paid(own), gas_factors=gas_factors)

    def months(self, period: Period) -> tuple[MonthFigures, ...]:
        shares = [self.share(month) for month in period.months()]
        return tuple(
            MonthFigures(month=share.period.start.replace(day=1), usage=share.usage, total=share.totals.total)
            for share in shares
        )

    def estimates(self, period: Period) -> tuple[Estimate, ...]:
        found = []
        for commodity, by_day in self.usage.items():
            days = (by_day[day] for day in period.days())
            for (quality, basis), group in groupby(days, lambda totals: (totals.quality, totals.basis)):
                if quality is not Quality.MEASURED:
                    run = list(group)
                    found.append(
                        Estimate(
                            commodity=commodity,
                            first_day=run[0].day,
                            last_day=run[-1].day,
                            quality=_QUALITY_NAMES[quality],
                            basis=basis or "generic",
                            volume=thousandths(sum(totals.unmeasured for totals in run)),
                        )
                    )
        return tuple(found)
