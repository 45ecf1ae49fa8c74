"""The one calculation from which every amount comes: bills, overviews, corrections, forecasts and chat answers.

It is pure and exact. A line is rounded once, and anything that is missing raises `Held` in place of a guess.
"""

from kwartier.domain.settle.books import Books, UsageByDay
from kwartier.domain.settle.settlement import NETTING_ENDS, Settlement

__all__ = ["NETTING_ENDS", "Books", "Settlement", "UsageByDay"]
