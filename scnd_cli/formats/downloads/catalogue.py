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
_CPMP = "albuquef/benchmark_cpmp/bdb1187b9862eef7ec012b31939da43fe6eea621"
_TSPLIB = "mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e"
_SPLP = "autopawn/dc_splp_results/0df87d776af7624539cb0d20d26a39f43affa220"
_CLR = "FCarrascoHeine/CLR/7a6f547e73dda706c0f469111016ec203fd705de"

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
    checksums: Mapping[str, str] = field(default_factory=dict)  # SHA-256, by file name.
    paths: Mapping[str, str] = field(default_factory=dict)  # Below the origin, if not the name.

    def places(self, file: str) -> list[str]:
        """The paths at which to look for a file, in turn."""
        folders = (folder for pattern, folder in self.origins.items() if re.search(pattern, file))
        return [f"{folder}/{self.paths.get(file, file)}" for folder in folders]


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
    ),
    BenchmarkSet(
        "yang",
        "single-source facility location",
        {"": f"{_DATASETS}/Facility-Location/SSCFLP/original/Lib_4"},
        (f"Yang, Chu and Chen (2012). {_EJOR} 221",),
    ),
    BenchmarkSet(
        "tbed1",
        "capacitated location, 300 and 500 sites",
        {"": f"{_DATASETS}/Facility-Location/SSCFLP/original/Lib_5"},
        (
            "Avella and Boccia (2009). A cutting plane algorithm for the capacitated facility "
            "location problem. Computational Optimization and Applications 43",
        ),
    ),
    BenchmarkSet(
        "cpmp",
        "capacitated p-median",
        {"": f"{_CPMP}/data/Literature"},
        (
            "Osman and Christofides, for cpmp01 to cpmp20",
            "Lorena and Senne, for SJC and p3038",
            "Stefanello, de Araújo and Müller (2015). Matheuristics for the capacitated p-median "
            "problem, for the others",
        ),
    ),
    BenchmarkSet(
        "tsplib",
        "p-median, up to 13,509 points",
        {"": _TSPLIB},
        ("Reinelt, for TSPLIB", "Duran-Mateluna, Ales and Elloumi (2023), for the optima"),
    ),
    BenchmarkSet(
        "ufllib",
        "uncapacitated facility location",
        {"": f"{_SPLP}/splp"},
        ("Körkel and Ghosh, for the files ga and gs", "Kochetov and Ivanenko, for the files Gap"),
    ),
    BenchmarkSet(
        "tscflp_fernandes",
        "two-stage facility location",
        {
            "": f"{_DATASETS}/Facility-Location/TSCFLP/SP/Fernandes2014/instances",
            r"-50\.": f"{_OCA}/TSCFL/Instances",
        },
        (
            "Fernandes, Rocha, Aloise, Ribeiro, Santos and Silva (2014). A simple and effective "
            "genetic algorithm for the two-stage capacitated facility location problem. "
            "Computers & Industrial Engineering 75",
        ),
    ),
    BenchmarkSet(
        "mauri",
        "two-stage location with several products",
        {"": f"{_DATASETS}/Facility-Location/TSCFLP/MP/Mauri2021/instances"},
        ("Mauri, Biajoli, Rabello, Chaves, Ribeiro and Lorena (2021)",),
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
    ),
    BenchmarkSet(
        "heine",
        "location-routing, up to 10,000 customers",
        {"": f"{_CLR}/OriginalData"},
        ("Carrasco Heine, Demleitner and Matuschke (2023)",),
    ),
)


@cache
def catalogue() -> dict[str, BenchmarkSet]:
    """The sets by name, each with the files that checksums.txt lists for it.

    A line has the checksum, `set/file` and, if that is not its name, the file's path at the origin.
    """
    checksums: dict[str, dict[str, str]] = {known.name: {} for known in _SETS}
    paths: dict[str, dict[str, str]] = {known.name: {} for known in _SETS}
    for line in Path(__file__).with_name("checksums.txt").read_text("utf-8").splitlines():
        checksum, name, *at_origin = line.split()
        folder, file = name.split("/")
        checksums[folder][file] = checksum
        if at_origin:
            paths[folder][file] = at_origin[0]
    return {
        known.name: replace(known, checksums=checksums[known.name], paths=paths[known.name])
        for known in _SETS
    }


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


def published_names(checksum: str) -> list[str]:
    """The public files with this SHA-256, each as `set/file`."""
    return [
        f"{known.name}/{name}"
        for known in catalogue().values()
        for name, own in known.checksums.items()
        if own == checksum
    ]
