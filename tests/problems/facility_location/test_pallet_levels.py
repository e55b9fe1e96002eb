import pytest

from helpers.location import pallets
from scnd_cli.core.errors import InputError
from scnd_cli.experiment.planning.sources import GeneratorSource


def test_the_default_instance_never_changes():
    assert GeneratorSource("pallet-levels", {}).load().hash == "f38261277397461351a5"


def test_it_follows_its_recipe():
    document = pallets(seed=5)
    customers, levels, suppliers = document["customers"], document["levels"], document["suppliers"]
    assert (len(customers), len(document["sites"]), len(suppliers), len(levels)) == (
        2976,
        83,
        47,
        415,
    )
    assert len({row["zone"] for row in customers}) == 133
    assert sum(row["demand"] for row in customers) == pytest.approx(19_000)
    assert all(0 <= row["x"] <= 4500 and 0 <= row["y"] <= 1200 for row in customers)
    assert sum(row["share"] for row in suppliers) == pytest.approx(1, abs=1e-3)
    assert all(0.04 <= row["rate"] <= 0.08 for row in suppliers)
    assert [row["unit_cost"] for row in levels[:4]] == [61.54, 44.77, 38.19, 36.29]
    for row in levels:
        assert 1.099 < (row["fixed_cost"] - 50_000) / (519.18 * row["capacity"] ** 0.5978) < 1.501


def test_the_seed_decides_the_instance():
    small = {"customers": 9, "sites": 3}
    assert pallets(**small, seed=2) == pallets(**small, seed=2)
    assert pallets(**small, seed=2)["customers"] != pallets(**small, seed=3)["customers"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"custmers": 5}, "Did you mean 'customers'"),
        ({"sites": 0}, "sites: 0"),
        ({"total_demand": 1}, "0.01"),
    ],
)
def test_bad_options(settings, words):
    with pytest.raises(InputError, match=words):
        pallets(**settings)
