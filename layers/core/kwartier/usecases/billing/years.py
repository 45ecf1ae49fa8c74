"""The bill that closes a settlement year or the whole contract, and deducts what was invoiced for it."""

from collections.abc import Iterator
from contextlib import suppress

from kwartier.domain.documents import Deduction, Statement
from kwartier.domain.lines import Line
from kwartier.domain.money import ZERO
from kwartier.domain.progress import ClosedYear
from kwartier.domain.schedule import billed_here
from kwartier.domain.settle import Books
from kwartier.domain.tariffs import Held
from kwartier.domain.time import DAY, Period
from kwartier.domain.values import replace
from kwartier.usecases import leaving_costs
from kwartier.usecases.billing.advances import set_advance
from kwartier.usecases.billing.explaining import explained, require_final_rates, with_intervals
from kwartier.usecases.billing.readiness import is_ready
from kwartier.usecases.billing.run import Run
from kwartier.usecases.forecast import propose_advance

LATE = "final_bill_late"
#: The law allows six weeks.
_ALARM_AFTER = 28 * DAY


def bill_years(run: Run) -> None:
    if run.progress.final_billed_on is None:
        _close_without_days(run)
    for year in list(unbilled_years(run)):
        if year.end <= run.today and is_ready(run, year):
            with run.holding("the final bill" if _is_last(run, year) else "the annual bill", year):
                _bill(run, year)
    _watch_deadline(run)


def unbilled_years(run: Run) -> Iterator[Period]:
    """Up to and including the running one."""
    ours, billed = billed_here(run.contract), {year.period.start for year in run.progress.closed_years}
    day = ours.start
    while day in ours and day <= run.today:
        year = run.contract.settlement_year(day)
        if year.start not in billed:
            yield year
        day = year.end


def draft_bill(run: Run, year: Period, books: Books) -> Statement:
    settlement, is_last = books.settle(year), _is_last(run, year)
    lines = (*settlement.lines, *run.progress.charges, *(_exit_fee(run) if is_last else ()))
    draft = run.draft("final" if is_last else "settlement", year, lines, settlement.vat_rate)
    deducted = [
        one for one in run.progress.undeducted if one.first_day in year or (is_last and one.first_day >= year.end)
    ]
    return _deducting(explained(run, draft, settlement, books), deducted)


def _bill(run: Run, year: Period) -> None:
    books = run.meters.books(year)
    require_final_rates(books.settle(year))
    draft = with_intervals(run, draft_bill(run, year, books), year, books)
    if run.contract.supply.end > run.today and run.product_on(run.today).billing.mode == "advance":
        # Without a forecast the old advance simply stays.
        with suppress(Held):
            proposed = propose_advance(run.contract, run.catalog, run.today, known=books.usage)
            draft = replace(draft, next_advance=set_advance(run, proposed))
    bill = _close(run, draft)
    # Readings that landed while this bill was being made saw no closed year to mark, so look once more tomorrow.
    closed = ClosedYear(period=year, billed_on=run.today, numbers=[bill.id], review_on=run.today + DAY)
    run.progress.closed_years.append(closed)
    # An advance that was held until now would come after its bill, and never be deducted.
    run.progress.advanced_to = max(run.progress.advanced_to or year.end, year.end)
    run.progress.invoiced_to = max(run.progress.invoiced_to or year.end, year.end)


def _close_without_days(run: Run) -> None:
    """Supply never began, or turned out to have ended in a year already billed: only advances are left to credit."""
    ours = billed_here(run.contract)
    last_year = run.contract.settlement_year(ours.last_day)
    if run.is_full or (ours and all(year.period.start != last_year.start for year in run.progress.closed_years)):
        return
    if ours and ours.end > run.today:
        return
    left = [one for one in run.progress.undeducted if not ours or one.first_day >= last_year.end]
    with run.holding("the final bill", last_year):
        run.progress.charges += _exit_fee(run)
        _credit(run, left)


def _credit(run: Run, left: list[Deduction]) -> None:
    if not left:
        run.progress.final_billed_on = run.today
        return
    period = Period.inclusive(left[0].first_day, left[-1].last_day)
    draft = run.draft("final", period, tuple(run.progress.charges), run.catalog.tariffs().vat_on(period.start))
    _close(run, _deducting(draft, left))


def _deducting(draft: Statement, deducted: list[Deduction]) -> Statement:
    return replace(
        draft,
        deducted=tuple(deducted),
        advances=sum((one.gross for one in deducted), ZERO),
        advances_vat=sum((one.vat for one in deducted), ZERO),
    )


def _close(run: Run, draft: Statement) -> Statement:
    run.progress.undeducted = [one for one in run.progress.undeducted if one not in draft.deducted]
    if draft.kind == "final":
        run.progress.final_billed_on = run.today
    return run.issue(draft)


def _is_last(run: Run, year: Period) -> bool:
    return year.end == run.contract.supply.end


def _exit_fee(run: Run) -> tuple[Line, ...]:
    fee = leaving_costs.exit_fee(run.dossier.account, run.catalog, run.today)
    return (fee,) if fee else ()


def _watch_deadline(run: Run) -> None:
    flags, last_day = run.dossier.account.flags, run.contract.last_day
    flags.pop(LATE, None)
    if last_day is None or run.progress.final_billed_on:
        return
    if run.today >= last_day + _ALARM_AFTER:
        flags[LATE] = f"supply ended on {last_day}, and the final bill must be out by {last_day + 42 * DAY}"
    else:
        run.again.append(last_day + _ALARM_AFTER)
