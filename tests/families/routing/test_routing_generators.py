"""The generators perl, orman and schneider."""

import pytest

from helpers.running import case
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.formats.instances import read_instance


def generate(generator, **settings):
    return GeneratorSource(generator, settings).load()


def test_the_hashes_are_frozen():
    assert generate("orman").hash == "9b1832c33bc83cd9deda"
    assert generate("perl").hash == "f65b19c0735d2e87a79e"
    assert generate("schneider").hash == "eeaba259c7dbd7e47de2"


def test_perl_gives_the_thesis_instances():
    assert generate("perl", costs="thesis").hash == parse_instance(case("perl-12")).hash
    assert generate("perl", inventory=True).hash == parse_instance(case("perl-12-inventory")).hash


def test_perl_takes_the_parameters_of_the_problem_that_it_makes():
    assert generate("perl", inventory=True, order_cost=3).parameters.order_cost == 3
    with pytest.raises(InputError, match="unknown option 'order_cost'"):
        generate("perl", order_cost=3)
    with pytest.raises(InputError, match="unknown option 'distance_rounding'"):
        generate("perl", inventory=True, distance_rounding="up")


@pytest.mark.parametrize("size", ["12x2", "55x15", "85x7"])
def test_perl_is_barreto_s_file(data, size):
    published = read_instance(data / "barreto" / f"Perl83Cli{size}")
    assert generate("perl", customers=int(size[:2])).hash == published.hash


def test_perl_says_which_file_it_needs(monkeypatch):
    monkeypatch.setenv("SCND_DATA", "empty")
    with pytest.raises(InputError, match=r"Perl83Cli55x15.*scnd fetch barreto.*folder=PATH"):
        generate("perl", customers=55)


def test_orman_follows_the_recipe():
    network = generate("orman", cost_structure="high-1", sites=20).network()
    assert 450 <= network.demand.min() < network.demand.max() <= 600
    assert network.variance == pytest.approx(network.demand, rel=1e-4)
    assert network.fixed_cost.tolist() == [1200] * 20
    assert (network.terms.distance_rate, network.terms.holding_cost) == (2, 4)
    with pytest.raises(InputError, match="2 costs for 10 sites"):
        generate("orman", fixed_cost=[1, 2])


def test_schneider_s_sites_hold_the_demand_or_it_refuses():
    network = generate("schneider", sites=5, sites_needed=4, clusters=3).network()
    assert (network.demand.min(), network.demand.max()) == (11, 20)
    assert network.demand.sum() <= network.capacity.sum() < 1.6 * network.demand.sum()
    with pytest.raises(InputError, match="at most 4"):
        generate("schneider", sites=5, sites_needed=4.1)
