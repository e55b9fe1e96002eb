"""Maps: what they show, where they put it, and that their names can be read."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from helpers.records import AWKWARD
from helpers.running import CASE, OPTIMA, case, scnd, write
from scnd_cli.core.geodesy import EARTH_RADIUS_KM, great_circle
from scnd_cli.core.parsing import parse_instance
from scnd_cli.reporting.figures.canvas import render, styled
from scnd_cli.reporting.figures.maps.content import Content
from scnd_cli.reporting.figures.maps.projection import Projection
from scnd_cli.reporting.figures.network import network_map

USA = {"Allentown": (41, -75), "Memphis": (35, -90), "Reno": (40, -120), "Denver": (40, -105)}
PACIFIC = {"Auckland": (-37, 175), "Apia": (-14, -172), "Papeete": (-18, 210), "Dubbo": (-32, 149)}
WORLD = {"Lyon": (46, 5), "Xi'an": (34, 109), "Reno": (40, -120), "Lima": (-12, -77)}
BERING = {"Anadyr": (65, 177), "Nome": (65, -165), "Pevek": (70, 170), "Adak": (52, -177)}


@pytest.fixture(autouse=True)
def _in_our_style():
    with styled():
        yield


def network(towns, customers=8, existing=("Allentown", "Memphis")):
    """A site in each town. Customer `n` demands `n`, and lies near one of them."""
    sites = [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in towns.items()]
    near = np.resize(list(towns.values()), (customers, 2))
    spots = (near + np.random.default_rng(1).uniform(-2, 2, near.shape)).tolist()
    return {
        "problem": "network-design",
        "sites": [one | ({"existing": True} if one["id"] in existing else {}) for one in sites],
        "customers": [
            {"id": f"C{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(spots, start=1)
        ],
        "demand": [{"customer": f"C{n}", "demand": n} for n in range(1, customers + 1)],
    }


def plan(data, *sites):
    """The sites serve the customers in turn."""
    outbound = [
        {"site": sites[n % len(sites)], "customer": row["customer"], "quantity": row["demand"]}
        for n, row in enumerate(data["demand"])
    ]
    return {"sites": [{"site": site} for site in sites], "outbound": outbound}


def draw(data, *sites, **options):
    return network_map(parse_instance(data), plan(data, *sites), "", **options)


def key(figure):
    texts = [text.get_text() for text in figure.legends[0].get_texts()]
    return dict(zip(texts, figure.legends[0].legend_handles, strict=True))


def names(figure):
    return {text.get_text() for text in figure.axes[0].texts}


def markers(figure):
    return {one.get_gid(): one for one in figure.axes[0].collections if one.get_gid()}


@pytest.mark.parametrize(
    ("existing", "before", "expected"),
    [
        (("Allentown", "Memphis"), None, ["kept", "closed", "new", "unused"]),
        (("Allentown", "Memphis"), {"Reno", "Denver"}, ["new", "unused", "kept", "closed"]),
        ((), None, ["open", "unused", "open", "unused"]),
        ((), (), ["new", "unused", "new", "unused"]),
    ],
)
def test_the_status_of_sites_goes_by_the_base_network(existing, before, expected):
    data = network(USA, existing=existing)
    now = Content(parse_instance(data), plan(data, "Allentown", "Reno"), before).snapshots[0]
    assert [now.status["site", name] for name in USA] == expected
    assert set(markers(draw(data, "Allentown", "Reno", before=before))) == {
        f"{status}-site" for status in expected
    }


def test_an_existing_site_may_be_given_by_its_level_and_no_is_no():
    data = network(USA, existing=())
    data["levels"] = [{"site": "Reno", "level": level} for level in ("small", "large")]
    for site, word in zip(data["sites"], ("No", 0, "large", "yes"), strict=True):
        site["existing"] = word
    assert Content(parse_instance(data), {}, None).base == [("site", "Reno"), ("site", "Denver")]


def test_the_four_statuses_differ_without_colour():
    looks = {
        (one.get_paths()[0].vertices.tobytes(), to_hex(one.get_facecolor()[0]) == "#ffffff")
        for one in markers(draw(network(USA), "Allentown", "Reno")).values()
    }
    assert len(looks) == 4


def test_sizes_are_in_proportion_and_the_key_has_the_same_scale():
    figure = draw(network(USA, existing=()), "Allentown", "Reno", unit="t")
    lines, dots, *_ = figure.axes[0].collections
    entries = key(figure)
    assert markers(figure)["open-site"].get_sizes() == pytest.approx(
        entries["site load 20 t"].get_markersize() ** 2 * np.array([20, 16]) / 20
    )
    assert dots.get_sizes() == pytest.approx(
        entries["customer 5 t"].get_markersize() ** 2 * np.arange(8, 0, -1) / 5
    )
    assert lines.get_linewidths()[1:] == pytest.approx(  # The first has the least width.
        entries["outbound 5 t"].get_linewidth() * np.arange(2, 9) / 5
    )


@pytest.mark.parametrize("name", ["facility-location", "quantity-discount", "perl-12"])
def test_the_loads_of_shares_and_routes_are_the_checkers(name):
    instance, solution = parse_instance(case(name)), case(f"{name}.solution")
    rows = instance.problem.verify(instance.network(), solution).stats["sites"]
    snapshots = Content(instance, solution, None).snapshots
    peaks = [max(now.load["site", row["site"]] for now in snapshots) for row in rows]
    assert peaks == pytest.approx([row["load"] for row in rows])


def test_two_solutions_share_extent_scales_and_the_colours_of_the_base():
    first, second = (draw(network(USA), *sites) for sites in (USA, ("Memphis", "Reno")))
    assert first.axes[0].axis() == second.axes[0].axis()
    assert key(first)["customer 5"].get_markersize() == key(second)["customer 5"].get_markersize()
    memphis = (markers(one)["kept-site"].get_facecolor()[0] for one in (first, second))
    assert len(set(map(to_hex, memphis))) == 1


@pytest.mark.parametrize(
    ("towns", "customers", "inches"),
    [(USA, 5000, 0), (USA, 200, 3.3), (WORLD, 200, 4.5), (PACIFIC, 200, 3.3)],
)
def test_text_stays_within_the_figure_and_covers_no_other_text_or_site(towns, customers, inches):
    lat, lon = next(iter(towns.values()))
    towns = towns | {f"Suburb {n}": (lat + n / 100, lon) for n in range(3)}
    data = network(towns, customers, existing=("Suburb 0", "Suburb 1"))
    opened = [name for name in towns if name != "Suburb 0"]
    figure = network_map(parse_instance(data), plan(data, *opened), "Wide title " * 12, inches)
    FigureCanvasAgg(figure).draw()
    assert {*towns, f"C{customers}"} <= names(figure)
    boxes = [
        one.get_window_extent() for one in (*figure.axes[0].texts, *figure.texts, *figure.legends)
    ]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    sites = np.vstack(
        [
            one.get_offset_transform().transform(one.get_offsets())
            for one in markers(figure).values()
        ]
    )
    assert not any(box.padded(2).count_contains(sites) for box in boxes)
    assert min(np.hypot(*(first - second)) for first, second in combinations(sites, 2)) > 1


@pytest.mark.parametrize(
    ("towns", "land", "water"),
    [
        (USA, [(38, -98), (35, -108)], [(35, -124), (42.6, -87.1), (37, -74)]),
        (PACIFIC, [(-30, 149), (-39, 176)], [(-30, 180), (-30, -160), (-35, 160)]),
        (BERING, [(67, 180), (67, -178), (67, 174)], [(58, 180), (69, -170)]),
        (WORLD, [(22, 10), (-8, -55), (45, 90)], [(25, -40), (0, 70), (20, -130)]),
    ],
)
def test_land_and_water_lie_where_they_do_on_earth(towns, land, water):
    instance = parse_instance(network(towns, existing=()))
    figure = network_map(instance, {}, "")
    axes, projection = figure.axes[0], Content(instance, {}, None).layout.projection
    for one in (*axes.texts, *axes.collections):
        one.set_visible(False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1].astype(int)
    x, y = axes.transData.transform(projection(np.fliplr([*land, *water]))).astype(int).T
    is_blue = pixels[y, x, 2] - pixels[y, x, 0] > 12
    assert is_blue.tolist() == [False] * len(land) + [True] * len(water)


@pytest.mark.parametrize("seed", range(20))
def test_a_region_keeps_its_distances_anywhere_on_the_globe(seed):
    random = np.random.default_rng(seed)
    centre = [
        180 if seed % 2 else random.uniform(-180, 180),
        0 if seed < 2 else random.uniform(-70, 70),
    ]
    places = centre + random.uniform(-8, 8, (30, 2))
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    points = Projection.fitting(places)(places)
    drawn = np.hypot(*np.diff(points, axis=0).T) * EARTH_RADIUS_KM
    assert drawn == pytest.approx(great_circle(places[:-1, ::-1], places[1:, ::-1]), rel=0.03)


@pytest.mark.parametrize("parallels", [None, (30, 45), (-10, 10), (-60, -20)])
def test_both_projections_keep_areas(parallels):
    project = Projection(0, parallels)
    for lon, lat in ((0, 0), (50, 60), (-100, -35)):
        corner, east, north = project(np.array([[lon, lat], [lon + 1e-3, lat], [lon, lat + 1e-3]]))
        area = np.linalg.det([east - corner, north - corner]) / np.radians(1e-3) ** 2
        assert area == pytest.approx(np.cos(np.radians(lat)), rel=1e-3)


def test_a_lane_over_the_edge_of_the_world_goes_the_short_way():
    (line,) = Projection(0, None).lines(np.array([[170.0, 10]]), np.array([[-170.0, 30]]))
    edge = Projection(0, None).from_meridian(np.array([180, -180]), np.array([20, 20]))
    assert line[[1, 3]] == pytest.approx(edge)
    assert np.isnan(line[2]).all()


def test_the_scale_bar_is_as_long_as_it_says():
    axes = draw(network(USA), "Reno").axes[0]
    (text,) = (one.get_text() for one in axes.texts if one.get_text().endswith(" km"))
    bar = next(one for one in axes.patches if one.get_zorder() == 8)
    ends = (bar.get_transform() - axes.transData).transform(bar.get_xy())
    assert (text, np.ptp(ends[:, 0]) * EARTH_RADIUS_KM) == ("500 km", pytest.approx(500))


def test_names_stay_text_and_one_that_the_font_lacks_gives_way_to_the_id():
    data = network(USA) | {"parameters": {"quantity_unit": "$\\x$"}}
    for site, name in zip(data["sites"], (AWKWARD[0], "_$\\frac$\n", "東京"), strict=False):
        site["name"] = name
    figure = draw(data, *USA)
    assert {"_$\\frac$\\n", "Reno"} <= names(figure)
    assert "customer 5 $\\x$" in key(figure)
    assert render(figure, "pdf").startswith(b"%PDF")


def test_a_map_says_what_it_leaves_out():
    data = network(USA, 20) | {"periods": [{"id": year} for year in range(14)]}
    data["customers"][0] = {"id": "C1"}
    solution = plan(data, "Reno")
    del solution["outbound"][1]
    solution["outbound"].append({"site": "Nowhere", "customer": "C3", "quantity": 1})
    figure = network_map(parse_instance(data), solution, "")
    assert figure.texts[0].get_text() == "Places without coordinates: 1. Periods not shown: 2."
    assert [figure.axes[n].get_title() for n in (0, -1)] == ["period 0", "period 13"]
    assert "not served" in key(figure)


def test_a_given_size_is_kept_and_distorts_nothing():
    figure = draw(network({"Reno": (40, -120)}, 1), "Reno", inches=3.3, height=4)
    assert figure.get_size_inches() == pytest.approx([3.3, 4])
    across, up = np.diag(figure.axes[0].transData.get_matrix())[:2]
    assert across == pytest.approx(up)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_map_draws_every_flow_and_route(name):
    solution = case(f"{name}.solution")
    figure = network_map(parse_instance(case(name)), solution, name)
    assert render(figure, "png").startswith(b"\x89PNG")
    drawn = [one for axes in figure.axes for one in axes.collections]
    flows = sum(len(one.get_segments()) for one in drawn if hasattr(one, "get_segments"))
    rows = [
        row for table in ("outbound", "inbound", "transfers") for row in solution.get(table, [])
    ]
    ends = "supplier", "site", "customer", "from", "to", "period"
    assert flows == len({tuple(map(row.get, ends)) for row in rows})
    assert sum(len(axes.lines) for axes in figure.axes) == len(solution.get("routes", []))
    assert len(figure.axes) == len({row.get("period") for row in solution.get("outbound", [{}])})


@pytest.mark.parametrize("kind", ["svg", "pdf", "png"])
def test_equal_solutions_give_equal_files(kind):
    first, second = (render(draw(network(USA), "Reno"), kind) for _ in range(2))
    assert first == second


def test_solve_draws_its_network():
    scnd("solve", CASE, "--method", "strong", "--plot", "map.pdf")
    assert Path("map.pdf").read_bytes().startswith(b"%PDF")
    assert "End the name in .png" in scnd("solve", CASE, "--plot", "map.doc", code=2).stderr


def test_verify_draws_a_solution_even_if_it_cannot_be_priced():
    data = network(USA)
    instance, solution = write("i.json", data), plan(data, "Reno")
    scnd("verify", instance, write("good.json", solution), "--plot", "good.svg")
    assert "good.json, feasible, cost" in Path("good.svg").read_text()
    solution["sites"].append({"site": "Nowhere"})
    solution["outbound"].append({"site": "Reno", "customer": "Nobody", "quantity": -1})
    scnd("verify", instance, write("bad.json", solution), "--plot", "bad.svg", code=1)
    assert "bad.json, infeasible, not priced" in Path("bad.svg").read_text()
    refused = scnd("verify", instance, "good.json", "--plot", "map.doc", code=2)
    assert "End the name in .png" in refused.stderr
