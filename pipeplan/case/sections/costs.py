"""The [costs] section."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from pipeplan.case.section import CaseSection, Money, Positive, Texts


class Band(CaseSection):
    """A price for some pipes. The band with the most `where` columns wins, then the narrowest."""

    up_to_diameter: Positive | None = None
    """In millimetres, inclusive. Leave it out for all wider pipes."""
    where: dict[str, Texts] = Field(default_factory=dict)
    """Only pipes with one of these values in each column named, such as `material` or a surface."""
    price: Money
    """In the case's currency."""


# The tags are spelt like pydantic's own names for a union's arms, which messages leave out.
_ONE, _BANDS = "constrained-float", "tuple[Band, ...]"
Price = Annotated[
    Annotated[Money, Tag(_ONE)] | Annotated[tuple[Band, ...], Tag(_BANDS)],
    Discriminator(lambda value: _BANDS if isinstance(value, list | tuple) else _ONE),
]


class OutagePrice(CaseSection):
    """What one consumer of a kind loses with no water."""

    price: Money
    """For each one counted in the consumer table."""
    hours: Positive | None = None
    """The length of outage that `price` is for; it is scaled to `outage_hours`. Default: any."""


def _as_outage(value: Any) -> Any:
    return value if isinstance(value, dict | OutagePrice) else {"price": value}


class CostColumns(CaseSection):
    """The pipe file's own name for each column, where it differs."""

    connections: str = "connections"
    """The number of service connections on the pipe."""
    traffic: str = "traffic"
    """Vehicles a day on its street."""
    leakage_cost: str = "leakage_cost"
    """Replaces the priced yearly cost of its leakage, where filled in."""


class Costs(CaseSection):
    """Prices, in the case's currency at the start year."""

    renewal_per_m: Price | None = None
    """One price per metre, or a list of bands."""
    connection: Price | None = None
    """Renewing one service connection with its pipe. One price, or bands."""
    worksite: Money = 0
    """Set-up, paid once for each worksite opened."""
    repair: Price | None = None
    """The utility's cost of one failure. One price, or bands."""
    social: Money = 0
    """What one failure costs everyone else, besides water, consumers and traffic."""
    unserved_per_m3: Money = 20
    """The value of water that a failure keeps from consumers. Default 0 if `consumers` is set."""
    consumers: dict[str, Annotated[OutagePrice, BeforeValidator(_as_outage)]] = Field(
        default_factory=dict
    )
    """For each kind in `network.consumers`, the price of an outage."""
    traffic: Price | None = None
    """What one failure costs road users. One price, or bands, such as by class of street."""
    traffic_per_vehicle: Money | None = None
    """Added for each vehicle that passes during the outage."""
    leakage_per_m: Price | None = None
    """The yearly cost of a metre's leakage, which renewal removes. One price, or bands."""
    outage_hours: Positive = 8
    """How long a repair keeps a pipe shut."""
    assumed: tuple[Literal["renewal_per_m", "worksite", "repair", "social"], ...] = ()
    """The prices that `init` assumed. While any is unchanged, results say "illustration only"."""
    columns: CostColumns = CostColumns()
