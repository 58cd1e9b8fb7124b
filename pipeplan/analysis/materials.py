"""Materials as a planner reads them: "Fonte grise", where the CSV files say `grey_iron`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from pipeplan.language import marked, tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.cleaning import UNKNOWN_MATERIAL
from pipeplan.reading.values.materials import families

FAMILY_NAMES = {
    "grey_iron": marked("Grey iron"),
    "ductile_iron": marked("Ductile iron"),
    "steel": marked("Steel"),
    "asbestos_cement": marked("Asbestos cement"),
    "concrete": marked("Concrete"),
    "pvc": marked("PVC"),
    "pe": marked("Polyethylene"),
    "grp": marked("GRP"),
    "copper": marked("Copper"),
    "lead": marked("Lead"),
    "other": marked("Other material"),
}


@dataclass(frozen=True, eq=False)
class MaterialNames:
    """by_code: the name of each code that is pipeplan's, and not the utility's.
    by_pipe: by id, each pipe's material as its file has it. None where that is its code.
    """

    by_code: Mapping[str, str] = field(default_factory=dict)
    by_pipe: pd.Series | None = None

    def of(self, label: str) -> str:
        """A code, or a label that lists some: "grey_iron, diameter < 150"."""
        return re.sub(r"[^, ][^,]*", lambda part: self.by_code.get(part[0], part[0]), label)

    def in_table(self, table: pd.DataFrame) -> pd.DataFrame:
        """With names in its columns of materials. A row that has an `id` gets that pipe's own."""
        if not self.by_code:
            return table
        names = {
            name: codes.map({code: self.of(code) for code in codes.dropna().unique()})
            for name, codes in table.filter(["material", "new_material", "stratum"]).items()
        }
        if self.by_pipe is not None and {"id", "material"} <= set(table):
            names["material"] = table["id"].map(self.by_pipe)
        return table.assign(**{str(name): column for name, column in names.items()})


def material_names(inventory: Inventory) -> MaterialNames:
    """A family goes by the utility's name for it if there is only one, and else by its usual name.

    Neither a number from a list of codes nor plain "iron" names a family.
    """
    pipes = inventory.pipes
    if "material" not in pipes:
        return MaterialNames()
    unknown = {UNKNOWN_MATERIAL: tr("unknown")}
    if "written_material" not in pipes:
        is_used = (pipes["material"] == UNKNOWN_MATERIAL).any()
        return MaterialNames(unknown if is_used else {})
    pairs = pipes[["material", "written_material"]].drop_duplicates()
    written = pairs["written_material"]
    is_name = ~written.str.fullmatch(rf"[\d.]+|{UNKNOWN_MATERIAL}")
    telling = pairs[is_name & (families(written, inventory.section.families) != "iron")]
    only = telling.drop_duplicates("material", keep=False).set_index("material")["written_material"]
    usual = {code: tr(name) for code, name in FAMILY_NAMES.items()}
    by_code = usual | {str(code): name for code, name in only.items()} | unknown
    own = pipes["written_material"].where(
        pipes["written_material"].isin(written[is_name]),
        pipes["material"].map(by_code).fillna(pipes["material"]),
    )
    return MaterialNames(by_code, own.set_axis(pipes["id"])[inventory.in_service])
