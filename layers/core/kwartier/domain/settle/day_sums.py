"""A connection's days as running totals, so that any run of them is added up by one subtraction."""

from bisect import bisect_left
from collections.abc import Mapping
from datetime import date
from itertools import accumulate
from operator import attrgetter

from kwartier.domain.pricing import DayTotals, MarketValue
from kwartier.domain.time import Period
from kwartier.domain.values import Struct

_UNPRICED = MarketValue(0, 0, 0, 0, 0)
_VOLUMES, _VALUES = ("imported", "exported", "unmeasured"), ("imported", "exported", "price_sum", "prices")


class Summed(Struct, frozen=True):
    """In the units of `DayTotals` and `MarketValue`."""

    imported: int
    exported: int
    unmeasured: int
    import_value: int
    export_value: int
    price_sum: int
    prices: int


class DaySums:
    def __init__(self, by_day: Mapping[date, DayTotals]) -> None:
        self._days = sorted(by_day)
        totals = list(map(by_day.__getitem__, self._days))
        values = [each.value or _UNPRICED for each in totals]
        columns = [map(attrgetter(name), totals) for name in _VOLUMES]
        columns += [map(attrgetter(name), values) for name in _VALUES]
        self._running = [list(accumulate(column, initial=0)) for column in columns]
        self._unpriced = [day for day, value in zip(self._days, values, strict=True) if value is _UNPRICED]

    def over(self, period: Period) -> Summed:
        first, end = _places(self._days, period)
        return Summed(*[running[end] - running[first] for running in self._running])

    def first_missing(self, period: Period) -> date | None:
        first, end = _places(self._days, period)
        return None if end - first == len(period) else min(set(period.days()).difference(self._days[first:end]))

    def unpriced(self, period: Period) -> list[date]:
        return self._unpriced[slice(*_places(self._unpriced, period))]


def _places(days: list[date], period: Period) -> tuple[int, int]:
    return bisect_left(days, period.start), bisect_left(days, period.end)
