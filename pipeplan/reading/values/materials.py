"""Families for material codes: English, French and German ones, and those of the vocabulary."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import PipesSection
from pipeplan.reading.values.words import fold, words
from pipeplan.reading.vocabulary import listed_under
from survival.arrays import Floats

DUCTILE_FROM = 1970
"""Unspecified iron is grey before this year, or undated (Large and Tomasian 2014, annex 6)."""

# Whole codes, or a code's first word.
_CODES = {
    "grey_iron": "ci cip cicl cil cas sci lci uci fg fgri fgr gg ggl",
    "ductile_iron": "di dip dicl dil duc fd fduc fgs gs ggg gggzm gjs blut blutop fott",
    "iron": "iron ft font fonte guss gusseisen ge",
    "steel": "st stl sp ms mscl gi gal galv gp aci acie inox stzm",
    "asbestos_cement": "ac acp asb amci az fz fc",
    "concrete": "cpp pccp rcp rccp conc con psc bwp ba bato btat btau sb spb stb",
    "pvc": "pvc upvc mpvc opvc mopvc pvco pvcu pvcb pvcf pvcl pvcm pvca pvcbo fpvc",
    "pe": "pe hdpe mdpe ldpe hppe pehd pebd pemd peld pex perc poly",
    "grp": "grp frp prv gfk",
    "copper": "cu cop cuiv",
    "lead": "pb plom",
    "other": "other oth autre autr andere sonstige",
    "unknown": "unknown unk xxx inc inconnu ind indetermine nr unbekannt",
}
_BY_CODE = {
    **{
        fold(code): family for family, own in listed_under("material_codes").items() for code in own
    },
    **{code: family for family, codes in _CODES.items() for code in codes.split()},
}
# Found anywhere in a name. The first that fits wins.
_PHRASES = {
    "asbestos_cement": "asbest|amiante|fibrociment|fibreciment|faserzement|eternit|transite",
    "ductile_iron": "ductil|duktil|spharoguss|spheroidal",
    "grey_iron": "castiron|gr[ae]yiron|spuniron|pitcast|fontegrise|grauguss",
    "concrete": "concrete|beton|bonna",
    "steel": "steel|acier|stahl|galvani",
    "iron": "iron|fonte|guss",
    "pvc": "pvc|polyvinyl|polychlorure",
    "pe": "polyeth|polyath|polythene",
    "grp": "fib(er|re)glass|glassreinforced|fibredeverre|glasfaser",
    "copper": "copper|cuivre|kupfer",
    "lead": "^lead|plomb|blei",
}


def family_of(code: str, overrides: Mapping[str, str]) -> str | None:
    """None if it is not recognised."""
    if code in overrides:
        return overrides[code]
    folded = fold(code)
    for own, family in overrides.items():
        if fold(own) == folded:
            return family
    if folded in _BY_CODE:
        return _BY_CODE[folded]
    for family, phrase in _PHRASES.items():
        names = map(fold, listed_under("material_names").get(family, ()))
        if re.search("|".join([phrase, *names]), folded):
            return family
    return _BY_CODE.get(re.sub(r"\d.*", "", "".join(words(code)[:1])))


def families(codes: pd.Series, overrides: Mapping[str, str]) -> pd.Series:
    """By pipe, with "" for a code that is not recognised, and `iron` still unsettled."""
    return codes.map({code: family_of(code, overrides) or "" for code in codes.unique()})


def as_used(section: PipesSection, codes: pd.Series, year: Floats) -> pd.Series:
    """The codes, or their families if the case uses those. An unrecognised code stays."""
    if not section.use_families:
        return codes
    family = settle_iron(families(codes, section.families), year)
    return family.mask(family == "", codes)


def settle_iron(family: pd.Series, year: Floats) -> pd.Series:
    """`year` is NaN where the laying date is unknown."""
    return family.mask(
        family == "iron", np.where(year >= DUCTILE_FROM, "ductile_iron", "grey_iron")
    )
