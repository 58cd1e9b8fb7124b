"""The codes of open data models, and the words of other languages."""

import pandas as pd
import pytest

import pipeplan
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case


def read(pipes, log=None):
    return Chain(read_case(pipeplan.init(pipes, log).case)).inventory


@pytest.mark.parametrize(
    ("key", "column", "kept", "left"),
    [
        ("id", "fk_status", [1301], [1302, 1303, 1304, 1305, 1306, 1307]),
        ("id", "fk_function", [4101, 4105], [4102, 4108]),
        ("arc_id", "state", [1], [0, 2]),
        ("id", "state", [1, 0, 2], []),
        ("id", "LifecycleStatus", [0, 8, 16], [1, 2, 4, 32, 64]),
        ("id", "etat_service", ["en_service", "en_arret"], ["en_projet", "depose", "comble"]),
        ("id", "Status", ["Active", "Pending Removal", "Abandonment planned"], ["Proposed"]),
        ("id", "Statut", ["En service", "À déposer", "Projet de renouvellement"], ["Déposée"]),
        ("id", "Estado", ["En servicio"], ["Fuera de servicio", "Baja"]),
        ("id", "Status", ["In bedrijf", "Te vervangen"], ["Buiten gebruik"]),
    ],
)
def test_statuses(key, column, kept, left):
    values = [*kept, *left]
    pipes = pd.DataFrame({key: [f"P{one}" for one in values], column: values})
    active = read(pipes.assign(laid=1950, length=100)).active
    assert set(active["id"]) == {f"P{one}" for one in kept}


def test_codes_that_cannot_be_decoded_are_named():
    pipes = pd.DataFrame({"id": [*"ABC"], "lifecyclestatus": [8, 32, 65], "material": [7, 7, 12]})
    notes = " ".join(read(pipes.assign(laid=1950, length=100)).remarks.notes)
    assert 'cannot decode its "lifecyclestatus": "65"' in notes and "decode: 12, 7" in notes


@pytest.mark.parametrize(
    ("pipes", "log", "materials"),
    [
        (
            "Código|Año de instalación|Longitud (m)|Diámetro|Material|Calle",
            "ID tubería|Fecha de avería",
            "Fundición dúctil|Fibrocemento|Acero",
        ),
        (
            "Código|Ano de instalação|Comprimento|Diâmetro (mm)|Material|Rua",
            "Conduta|Data da rotura",
            "FFD|Fibrocimento|Aço",
        ),
        (
            "Codice|Anno di posa|Lunghezza|Diametro|Materiale|Via",
            "Condotta|Data rottura",
            "Ghisa sferoidale|Cemento amianto|Acciaio",
        ),
        (
            "Leidingnummer|Jaar van aanleg|Lengte|Diameter|Materiaal|Straatnaam",
            "Leiding|Storingsdatum",
            "Nodulair gietijzer|Asbestcement|Staal",
        ),
    ],
)
def test_other_languages(pipes, log, materials):
    rows = [(f"T{n}", 1975, 80, 150, one, "Alta") for n, one in enumerate(materials.split("|"))]
    failures = pd.DataFrame([("T0", "2020-03-14"), ("T2", "2020-11-25")], columns=log.split("|"))
    found = read(pd.DataFrame(rows, columns=pipes.split("|")), failures)
    assert found.active["family"].tolist() == ["ductile_iron", "asbestos_cement", "steel"]
    assert found.active.loc[0, ["length", "diameter", "street"]].tolist() == [80, 150, "Alta"]
    assert found.failure_pipe.tolist() == [0, 2]


def test_a_length_must_be_filled():
    pipes = pd.DataFrame({"id": [*"ABCD"], "laid": 1950, "LENGTH": [50, 0, 0, None]})
    assert read(pipes.assign(Shape_Length=50)).active["length"].sum() == 200
