"""The public benchmark sets, each at a pinned commit of a repository that mirrors it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from scnd_cli.core.errors import unknown

HOST = "https://raw.githubusercontent.com"

_LRP = "alberto-santini/lrp-instances/91aba0cf5a6373e74fca3e39d180a7110ba42994"
_CFLP = "Yasaswini-ch/Hybrid-MLGA-CFLP/9cda28c91518b5a1b6c036e87ac4d07e57aff518"
_PMEDIAN = "nicholasio/PMedianTabuSearch/0cfd7e67dead86f3147761dc383645293c1722e8"
_DATASETS = "Oscar-Oliveira/OR-Datasets/e31f6d172e9fab17f6a8c070e173fd63d781c271"
_OCA = "pehgonzalez/OCA/16310661c05d62f6f9078943b2e9ad9944ec78d0"

_EJOR = "European Journal of Operational Research"
_SURVEY = (
    "Cavagnini, Santini and Schneider (2025). Recent developments in location routing problems. "
    f"{_EJOR}. doi:10.1016/j.ejor.2025.09.040 (the repository asks for this)"
)
_BARRETO = (
    "Barreto, Ferreira, Paixão and Sousa Santos (2007). Using clustering analysis in a "
    f"capacitated location-routing problem. {_EJOR} 179. doi:10.1016/j.ejor.2005.06.074"
)
_PRINS = (
    "Prins, Prodhon and Wolfler Calvo (2006). Solving the capacitated location-routing problem by "
    "a GRASP complemented by a learning process and a path relinking. 4OR 4. "
    "doi:10.1007/s10288-006-0001-9"
)


@dataclass(frozen=True)
class BenchmarkSet:
    """A public set of instances: its files, where they are hosted, and whom to cite."""

    name: str  # Also its folder.
    summary: str
    origins: Mapping[str, str]  # owner/repository/commit/folder, by a pattern in files' names.
    citations: tuple[str, ...]
    published_files: int | None = None  # How many it has in all, if we have only some.
    checksums: Mapping[str, str] = field(default_factory=dict)  # SHA-256, by file name.

    def places(self, file: str) -> list[str]:
        """The folders in which to look for a file, in turn."""
        return [path for pattern, path in self.origins.items() if re.search(pattern, file)]

    @property
    def extent(self) -> str:
        whole = f" of {self.published_files}" if self.published_files else ""
        return f"{len(self.checksums)}{whole}"


_SETS = (
    BenchmarkSet(
        "orlib_cap",
        "capacitated facility location",
        {"": f"{_CFLP}/data/raw"},
        (
            "Beasley (1988). An algorithm for solving large capacitated warehouse location "
            f"problems. {_EJOR} 33",
        ),
    ),
    BenchmarkSet(
        "orlib_pmed",
        "p-median",
        # The repository's own log has the larger files in a subfolder.
        {"": f"{_PMEDIAN}/test-data", r"2[5-9]|[34]\d": f"{_PMEDIAN}/test-data/25-40"},
        (f"Beasley (1985). A note on solving large p-median problems. {_EJOR} 21",),
    ),
    BenchmarkSet(
        "holmberg",
        "single-source facility location",
        {"": f"{_DATASETS}/Facility-Location/SSCFLP/original/Lib_2"},
        (
            "Holmberg, Rönnqvist and Yuan (1999). An exact algorithm for the capacitated facility "
            f"location problems with single sourcing. {_EJOR} 113",
        ),
    ),
    BenchmarkSet(
        "diaz_fernandez",
        "single-source facility location",
        {"": f"{_DATASETS}/Facility-Location/SSCFLP/original/Lib_1"},
        (
            "Díaz and Fernández (2002). A branch-and-price algorithm for the single source "
            "capacitated plant location problem. Journal of the Operational Research Society 53",
        ),
        published_files=57,
    ),
    BenchmarkSet(
        "tscflp_fernandes",
        "two-stage facility location",
        {"": f"{_OCA}/TSCFL/Instances"},
        (
            "Fernandes, Rocha, Aloise, Ribeiro, Santos and Silva (2014). A simple and effective "
            "genetic algorithm for the two-stage capacitated facility location problem. "
            "Computers & Industrial Engineering 75",
        ),
        published_files=50,
    ),
    BenchmarkSet(
        "barreto",
        "location-routing, two files an instance",
        {
            "Cli": f"{_LRP}/barreto/instances-barreto-format/customers-files",
            "Dep": f"{_LRP}/barreto/instances-barreto-format/depots-files",
        },
        (_BARRETO, _SURVEY),
    ),
    BenchmarkSet(
        "barreto_prodhon",
        "location-routing, Barreto's in Prodhon's format",
        {"": f"{_LRP}/barreto/instances-prodhon-format"},
        (_BARRETO, _PRINS, _SURVEY),
    ),
    BenchmarkSet("prodhon", "location-routing", {"": f"{_LRP}/prins/instances"}, (_PRINS, _SURVEY)),
    BenchmarkSet(
        "tuzun",
        "location-routing",
        {"": f"{_LRP}/tuzun/instances"},
        (
            "Tuzun and Burke (1999). A two-phase tabu search approach to the location routing "
            f"problem. {_EJOR} 116. doi:10.1016/S0377-2217(98)00107-6",
            _SURVEY,
        ),
        published_files=36,
    ),
    BenchmarkSet(
        "schneider",
        "location-routing, up to 600 customers",
        {"": f"{_LRP}/schneider/instances"},
        (
            "Schneider and Löffler (2019). Large composite neighborhoods for the capacitated "
            "location-routing problem. Transportation Science 53. doi:10.1287/trsc.2017.0770",
            _SURVEY,
        ),
        published_files=202,
    ),
)


@cache
def catalogue() -> dict[str, BenchmarkSet]:
    """The sets by name, each with the files that checksums.txt lists for it."""
    checksums: dict[str, dict[str, str]] = {known.name: {} for known in _SETS}
    for line in Path(__file__).with_name("checksums.txt").read_text("utf-8").splitlines():
        checksum, path = line.split()
        folder, file = path.split("/")
        checksums[folder][file] = checksum
    return {known.name: replace(known, checksums=checksums[known.name]) for known in _SETS}


def find_sets(names: Iterable[str]) -> list[BenchmarkSet]:
    """The sets of these names. A name may be `all`, or have dashes for underscores."""
    known = catalogue()
    chosen: dict[str, BenchmarkSet] = {}
    for given in names:
        name = given.lower().replace("-", "_")
        if name != "all" and name not in known:
            raise unknown("benchmark set", given, [*known, "all"])
        chosen |= known if name == "all" else {name: known[name]}
    return list(chosen.values())
