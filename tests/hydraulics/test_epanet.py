import pytest

from hydraulics.epanet import read_network
from hydraulics.network import NetworkError

NETWORK = """[JUNCTIONS]
A 0 1
Bé 0 2 night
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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1"])
def test_reads_demand_at_the_peak_or_at_an_hour(tmp_path, encoding):
    (path := tmp_path / "net.inp").write_text(NETWORK, encoding=encoding)
    network = read_network(path)
    assert network.node_ids == ("A", "Bé", "R")
    assert network.demand == pytest.approx([10.8, 3.6, 0])
    assert network.mean_demand == pytest.approx(3.5 * 3.6)
    assert network.is_open.tolist() == [True, True, False]
    assert read_network(path, hour=0).demand == pytest.approx([3.6, 7.2, 0])


def test_an_invalid_file_gets_epanets_complaint(tmp_path):
    (path := tmp_path / "net.inp").write_text(NETWORK.replace("p R A", "p R Z"), encoding="utf-8")
    with pytest.raises(NetworkError, match="undefined node Z"):
        read_network(path)
