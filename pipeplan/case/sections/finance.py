"""The [finance] section."""

from typing import Self

from pydantic import Field, model_validator

from pipeplan.case.section import CaseSection, Money, Positive, Year
from pipeplan.case.selection import Fraction, LabelledEntry, Where
from pipeplan.language import tr


class LoanSection(CaseSection):
    """Any year may borrow, and repays in equal annuities from the next year's budget on."""

    rate: float = Field(ge=0, lt=1)
    """Yearly interest, as a fraction."""
    term: int = Field(ge=1, le=100)
    """Years to repay."""
    debt_ceiling: Money
    """The most that may be owed at the end of a year."""


class EarlierLoanSection(CaseSection):
    """A loan drawn before the programme, whose annuities come out of the budget."""

    year: Year
    """When it was drawn. It is repaid from the next year on."""
    amount: Money
    """The sum borrowed."""
    rate: float = Field(ge=0, lt=1)
    """Yearly interest, as a fraction."""
    term: int = Field(ge=1, le=100)
    """Years to repay."""


class Grant(LabelledEntry):
    """Outside money: a fixed `amount` a year, or a `share` of the price of some renewals."""

    amount: Money | None = None
    """Received in each year of the grant."""
    share: Fraction | None = None
    """The part of a renewal's price that is granted, set-up aside."""
    where: Where = Field(default_factory=dict)
    """The pipes that `share` is for. Default: all."""
    first_year: Year | None = None
    """Default: the programme's first."""
    last_year: Year | None = None
    """Default: the programme's last."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.amount is None) == (self.share is None) or (self.where and self.share is None):
            raise ValueError(tr("give either an amount, or a share with an optional where"))
        if self.first_year and self.last_year and self.last_year < self.first_year:
            raise ValueError(tr("last_year is before first_year"))
        return self


class WaterPrice(CaseSection):
    """The price of water that the plan implies."""

    current: Positive
    """Per m³, in the year before the programme."""
    volume: Positive
    """m³ billed in a year."""
    current_works: Money = 0
    """The yearly spend on renewal that the current price already pays for, annuities included."""
    max_rise: Fraction | None = None
    """The most that the price may rise in a year, as a fraction."""


class Finance(CaseSection):
    """Money besides the budget."""

    inflation: float = Field(default=0, gt=-1, lt=1)
    """The yearly rise in the price of works and repairs. Budgets are in each year's own money."""
    loan: LoanSection | None = None
    earlier_loans: tuple[EarlierLoanSection, ...] | None = None
    """Default: those that the folder in `replan.previous` drew before the start."""
    savings: Money | None = None
    """Money in hand at the start. Default: with `budget.carry_over`, what the folder in
    `replan.previous` left."""
    grant: tuple[Grant, ...] = ()
    water_price: WaterPrice | None = None
