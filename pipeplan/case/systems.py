"""Reference systems, as a case names them."""

import re

from pipeplan.language import tr

_FOOT = 0.3048
_USUAL = {
    "lambert93": "EPSG:2154",
    "rgf93lambert93": "EPSG:2154",
    "lambertiietendu": "EPSG:27572",
    "lambertiiétendu": "EPSG:27572",
    "lambert2étendu": "EPSG:27572",
    "webmercator": "EPSG:3857",
    **{f"{start}cc{n}": f"EPSG:{3900 + n}" for n in range(42, 51) for start in ("", "rgf93")},
}


def local_grid(metres: float) -> str:
    """A plane with no place on Earth, whose unit is so many metres."""
    name = "foot" if metres == _FOOT else "unit"
    return f'LOCAL_CS["Local grid",UNIT["{name}",{metres}]]'


def known_crs(name: str) -> str:
    """In a form that GDAL takes too: a code where there is one, or else WKT."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    bare = re.sub(r"[\W_]", "", name.casefold())
    if bare in ("localfeet", "localft", "feet", "ft"):
        return local_grid(_FOOT)
    if re.fullmatch(r"(epsg)?\d+", bare):
        name = f"EPSG:{bare.removeprefix('epsg')}"
    try:
        system = CRS(_USUAL.get(bare, name))
    except CRSError:
        raise ValueError(
            tr('"{name}" is no reference system. Write it like "EPSG:2154"', name=name)
        ) from None
    if not (system.is_projected or system.is_geographic or system.is_engineering):
        raise ValueError(
            tr('"{name}" is not a system for maps. Write one like "EPSG:2154"', name=name)
        )
    if re.fullmatch(r"EPSG:\d+", name):
        return name
    code = system.to_authority(min_confidence=100)
    return ":".join(code) if code else str(system.to_wkt())
