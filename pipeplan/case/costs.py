"""The [costs] section."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from pipeplan.case.section import Money, Positive, Section


class Band(Section):
    """A price for the pipes that no narrower band covers."""

    up_to_diameter: Positive | None = None
    """In millimetres, inclusive. Leave it out for all wider pipes."""
    price: Money
    """In the case's currency."""


def _as_bands(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [{"price": value}]


Bands = Annotated[tuple[Band, ...], BeforeValidator(_as_bands)]


class Costs(Section):
    """Prices, in the case's currency at the start year."""

    renewal_per_m: Bands | None = None
    """One price per metre, or a list of bands by diameter."""
    worksite: Money = 0
    """Set-up, paid once for each worksite opened."""
    repair: Money | None = None
    """The utility's cost of one failure."""
    social: Money = 0
    """What one failure costs everyone else, besides unserved water."""
    unserved_per_m3: Money = 20
    """The value of water that a failure keeps from consumers."""
    outage_hours: Positive = 8
    """How long a repair keeps a pipe shut."""
