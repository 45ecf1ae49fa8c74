"""What the readers of inbox files yield, besides `Product` and `Contract`."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from kwartier.domain.time import Commodity
from kwartier.domain.values import Struct, field

TaxName = Literal["electricity", "gas", "reduction", "vat"]


class Register(StrEnum):
    IMPORT = "import"
    EXPORT = "export"
    GAS = "gas"

    @property
    def commodity(self) -> Commodity:
        return Commodity.GAS if self is Register.GAS else Commodity.ELECTRICITY


class Counters(Struct, frozen=True, kw_only=True):
    """Readings of one register of one meter, in Wh or litres, with low and normal tariff added up."""

    ean: str | None
    #: Empty where the file names none.
    meter: str
    register: Register
    #: Seconds since the epoch, ascending.
    times: list[int]
    #: `None` is a reading without a value.
    values: list[int | None]
    #: DAY and RCY counters. The true counter lies in `value` up to `value + precision`.
    periodic: bool = False
    precision: int = 1
    #: When the sender made the message, if it says.
    created: datetime | None = None


class Volumes(Struct, frozen=True, kw_only=True):
    """Usage of one register in Wh or litres, each from `starts` to `ends` in seconds since the epoch."""

    ean: str | None
    register: Register
    starts: list[int]
    ends: list[int]
    values: list[int]


class Rejection(Struct, frozen=True, kw_only=True):
    """The grid operator's refusal of a P4 request."""

    ean: str
    day: date | None
    query: str
    code: str
    text: str = ""


class Quotes(Struct, frozen=True, kw_only=True):
    """One source's prices for a day, in `PRICE_SCALE` parts of a euro per kWh or m³."""

    commodity: Commodity
    day: date
    #: One per quarter for electricity, with `None` where the source has none; a single one for a gas day.
    values: tuple[int | None, ...]
    #: How many prices the source gave: 24 for a day of hourly prices.
    intervals: int
    #: The gas index; empty for electricity.
    index: str = ""


class ProfileDay(Struct, frozen=True, kw_only=True):
    """A day of a profile such as `E1A_AZI_A` or `G1A`: per quarter of the calendar day, its share of the year."""

    name: str
    day: date
    #: In `PROFILE_SCALE` parts.
    shares: tuple[int, ...]


PROFILE_SCALE = 10**12


class NetworkRate(Struct, frozen=True, kw_only=True):
    start: date
    grid_operator: str
    capacity: str
    eur_per_day: Decimal


class Bracket(Struct, frozen=True):
    #: kWh or m³ a year; `None` has no upper bound.
    up_to: Decimal | None = None
    rate: Decimal = Decimal(0)


class TaxRate(Struct, frozen=True, kw_only=True):
    """All brackets of one tax from one day, lowest first. The reduction and VAT (as 0.21) have a single one."""

    start: date
    tax: TaxName
    brackets: tuple[Bracket, ...]
    provisional: bool = False


class GasFactor(Struct, frozen=True, kw_only=True):
    #: The 1st of the month.
    month: date
    factor: Decimal


class Change(Struct, frozen=True, kw_only=True):
    """A row of `changes/`. `kind` is in lower case; `extra` holds any further columns by their heading."""

    contract: str
    kind: str
    day: date
    value: str = ""
    extra: dict[str, str] = field(default_factory=dict)


class ProfitShare(Struct, frozen=True, kw_only=True):
    """A third party's result for a customer, without VAT. A positive amount is a credit."""

    contract: str
    month: date
    amount: Decimal
    party: str
    reference: str
    vat: bool


class TermsFile(Struct, frozen=True, kw_only=True):
    """A file of `terms/`. `name` is its file name without the suffix, such as a product's id."""

    name: str
    suffix: str
    content: bytes


class Refused(Exception):
    """Input that cannot be taken. The message names the cause and the cure."""


class Waiting(Refused):
    """Refused for now. The file is read again by itself once that product or contract has come."""

    def __init__(self, needs: Literal["product", "contract"], name: str) -> None:
        super().__init__(
            f"unknown {needs} '{name}'. Correct the name, or upload that {needs}: this row is then taken in by itself."
        )
        self.needs = needs
        self.name = name
