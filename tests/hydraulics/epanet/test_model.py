import tempfile

import pytest

from hydraulics.epanet.inp import Inp
from hydraulics.epanet.model import read_network
from hydraulics.epanet.probe import check_readable
from hydraulics.network import NetworkError
from tests.networks import TWIN, shares, thin_pipe_loss

NETWORK = """[JUNCTIONS]
A 0 1
Bé 0 2 night ; déjà vu
[RESERVOIRS]
R 50
[PIPES]
p R A 10 100 100
q A Bé 10 100 100
spare R Bé 10 100 100 0 CLOSED
[PATTERNS]
1 1 3
night 1 0.5
[OPTIONS]
UNITS LPS
[END]
"""


def read(content, hour=None):
    return read_network(Inp.of(content if isinstance(content, bytes) else content.encode()), hour)


def test_reads_demand_at_the_peak_or_at_an_hour():
    network, hour = read(NETWORK)
    assert hour == 1
    assert network.demand == pytest.approx([10.8, 3.6, 0])
    assert network.mean_demand == pytest.approx(3.5 * 3.6)
    assert network.is_open.tolist() == [True, True, False]
    assert read(NETWORK, hour=0)[0].demand == pytest.approx([3.6, 7.2, 0])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Bé", "utf-8"),
        ("Bé", "utf-8-sig"),
        ("Bé", "utf-16"),
        ("Créée", "latin-1"),
        ("ADUÇÃO", "cp1252"),
        ("Cœur", "cp1252"),
        ("Größe", "cp850"),
        ("Château", "cp850"),
        ("Créée", "mac_roman"),
        ("é_" * 15, "latin-1"),  # fits EPANET's 31 bytes only as it was written
        ("节点一", "utf-8"),
        ("节点一", "gbk"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_ids_survive_any_encoding_and_padding(name, encoding, ending):
    text = NETWORK.replace("déjà vu", "").replace("Bé", name).replace("[END]\n", "")
    network, _ = read(text.replace("\n", ending).encode(encoding) + b"\0" * 64)
    assert network.node_ids == ("A", name, "R")


def test_a_quoted_id_may_hold_a_space():
    assert read(NETWORK.replace("Bé", '"Mill Lane"'))[0].node_ids == ("A", "Mill Lane", "R")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("q A Bé", "q Zé Bé", "undefined node Zé, line 8: q Zé Bé 10 100 100"),
        ("p R A 10", "p R A ten", "illegal numeric value ten, line 7"),
        ("p R A 10", "p R A " + "x" * 900, "illegal numeric value x+, line 7"),
        ("A 0 1\n", "A 0 1\nA 0 1\n", "duplicate ID label A, line 3"),
        ("1 1 3", "1" + " 1.0" * 300, "line 11 is too long"),
        ("[END]", "[RULES]\nRULE 1\nIF TANK T LEVEL > 1\n", "undefined node.*line 17"),
        (
            "[END]",
            "[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN PIPE p STATUS IS OPEN\nPRIORITY",
            "line 19",
        ),
        ("A 0 1\n", "A 0 inf\n", "not a finite number"),
        ("[RESERVOIRS]\nR 50", "R 50", "no source"),
        ("A 0 1\nBé 0 2", "A 0 0\nBé 0 0", "no demand"),
        (NETWORK, "id,length\n1,2\n", "not an EPANET input file"),
        (NETWORK, "", "not an EPANET input file"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_gets_a_complaint_with_its_line(old, new, message):
    with pytest.raises(NetworkError, match=message):
        check_readable(Inp.of(NETWORK.replace(old, new).encode()))
        shares(NETWORK.replace(old, new))


def test_a_model_cannot_make_epanet_write_a_file(tmp_path):
    asked = f"HYDRAULICS SAVE {tmp_path / 'a'}\n[REPORT]\nFILE {tmp_path / 'b'}\n"
    assert shares(TWIN + asked)["wide"] == pytest.approx(thin_pipe_loss(), abs=1e-3)
    assert not list(tmp_path.iterdir())


def test_works_where_the_temporary_folder_is_accented(tmp_path, monkeypatch):
    (folder := tmp_path / "Hélène").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert read(NETWORK)[0].link_ids == ("p", "q", "spare")
    assert not list(folder.iterdir())
