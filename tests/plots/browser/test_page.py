"""The page, in headless Chromium. `make test-page` runs these, and `make test` leaves them out."""

import io
import os
import shutil

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.image import imread
from playwright.sync_api import expect, sync_playwright

import graphtomo

from large_results import internet, outbreak
from reference import EXAMPLES, PAPER, distances

ODD = "</script><b>x"
NAMES = [ODD, "{{ 1 + 1 }}", "$$x^2$$", "<!--", "Zürich & 东京", "f", "g"]


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page, and afterwards requires that it raised no error and asked for nothing."""
    page, trouble = browser.new_page(viewport={"width": 1200, "height": 800}), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "blob:", "data:")) or trouble.append(request.url)
    )

    def open_page(result, data=None):
        graphtomo.plot(result, tmp_path / "page.html", data=data)
        page.goto((tmp_path / "page.html").as_uri())
        page.wait_for_function("window.explorer")
        return page

    yield open_page
    page.close()
    assert not trouble


def place(page, name):
    x, y = page.evaluate("name => explorer.locate(name)", name)
    return page.locator("main").bounding_box()["x"] + x, y


def layer(page, name, column):
    return page.evaluate("([name, column]) => [...explorer.layers.get(name).data[column]]", [name, column])


def find(page, name):
    page.fill("#search", name)
    page.press("#search", "Enter")


def test_names_show_as_typed(opened):
    data = graphtomo.measure(nx.star_graph(["hub", *NAMES]))
    page = opened(graphtomo.solve(data), data)
    assert sorted(layer(page, "names", "text")) == sorted(NAMES)
    page.mouse.move(*place(page, ODD), steps=3)
    expect(page.locator("#details strong")).to_have_text(ODD)
    page.fill("#search", "SCRIPT")
    expect(page.locator("#matches button")).to_have_text([ODD])
    assert page.locator("b").count() == 0


def test_two_clicks_show_the_path_beside_the_measurement(opened):
    data = {("a", "b"): 3, ("b", "c"): (2, 4), ("c", "d"): 1}
    solution = graphtomo.solve(data)
    page = opened(solution, data)
    for (a, b), measured in {("a", "b"): "3", ("b", "c"): "2..4", ("a", "d"): "no"}.items():
        for name in (a, b):
            page.mouse.click(*place(page, name))
            page.wait_for_timeout(400)
        hops = nx.shortest_path_length(solution.graph, a, b)
        expect(page.locator("#path p").nth(1)).to_have_text(f"In the graph: {hops}")
        expect(page.locator("#path p").nth(2)).to_have_text(f"Measured: {measured}")
        assert len(layer(page, "path", "x0")) == hops


def test_pan_and_zoom(opened):
    page = opened(nx.path_graph("abcdef"))
    (x, y), (far, _) = place(page, "a"), place(page, "f")
    page.mouse.move(700, 200)
    page.mouse.down()
    page.mouse.move(760, 240, steps=6)
    page.mouse.up()
    assert place(page, "a") == pytest.approx((x + 60, y + 40), abs=12)
    page.mouse.wheel(0, -500)
    page.wait_for_timeout(400)
    assert abs(place(page, "f")[0] - place(page, "a")[0]) > 1.1 * abs(far - x)


def test_a_fit_shows_its_suspects_and_corrections(opened):
    data = {(a, b): hops for a, b, hops in distances(nx.star_graph(12), range(1, 13))}
    data |= {(1, other): 4 for other in (2, 3, 4)}
    page = opened(graphtomo.fit(data, time_limit=None), data)
    assert len(layer(page, "suspects", "x")) == 1
    page.get_by_role("button", name="1 to 3: 4 \u2192 2").click()
    expect(page.locator("#path p").nth(2)).to_have_text("Measured: 4")
    page.get_by_label("Draw them all").check()
    assert len(layer(page, "corrections", "x0")) == 3


def test_lengths_and_merged_samples(opened):
    data = {("a", "b"): 3.5, ("a", "c"): 4.5, ("b", "c"): 5, ("a", "twin"): 0}
    page = opened(graphtomo.solve(data, weighted=True), data)
    assert (sorted(layer(page, "lengths", "text")), layer(page, "names", "text")[0]) == (["1.5", "2", "3"], "a +1")
    find(page, "twin")
    find(page, "c")
    expect(page.locator("#path p").nth(1)).to_have_text("In the graph: 4.5")


def test_uncertain_edges(opened):
    page = opened(graphtomo.solve(PAPER["C"], certain=True))
    assert (len(layer(page, "edges", "x0")), len(layer(page, "addable", "x0"))) == (5, 2)


def test_a_map_finds_a_router_by_any_address_and_shows_the_traced_route(opened):
    data = graphtomo.read_measurements(EXAMPLES / "traces", names=EXAMPLES / "addresses.txt")
    result = graphtomo.fit(data)
    page = opened(result, data)
    assert len(layer(page, "inferred", "x0")) == result.seen.count(False) > 0
    router, addresses = next((vertex, own) for vertex, own in result.addresses.items() if len(own) > 2)
    find(page, addresses[-1])
    expect(page.locator("#path")).to_contain_text(f"From {result.labels[router]}.")
    [merge, *_] = (own for own in result.merges if own.first in addresses)
    for text in (*addresses, result.hostnames[addresses[0]], merge.evidence):
        expect(page.locator("#path")).to_contain_text(text)
    route = max(result.routes, key=len)
    page.reload()
    page.wait_for_function("window.explorer")
    for name in (route[0], route[-1]):
        find(page, name)
    expect(page.locator("#path")).to_contain_text(" \u2013 ".join(map(result.labels.get, route)))


@pytest.mark.filterwarnings("ignore::graphtomo.InputNote")
def test_pies_have_a_key_and_a_path_its_mutations(opened, saved):
    traits = saved(f"id,kind\none,{ODD}\ntwo,cow\nthree,cow\n", "traits.csv")
    data = graphtomo.read_measurements(saved(">one\nAAA\n>two\nAAA\n>three\nATC\n"), traits=traits)
    page = opened(graphtomo.fit(data, simple=True), data)
    assert len(layer(page, "pies", "colour")) == 3
    expect(page.locator("#colours")).to_contain_text(f"cow (2){ODD} (1)")
    find(page, "one")
    find(page, "three")
    expect(page.locator("#path")).to_contain_text("A2T, A3C")


def shapes(page):
    return len(layer(page, "rims", "x")) + len(layer(page, "groups", "x"))


@pytest.mark.parametrize("case", [outbreak, internet])
def test_a_group_opens_on_a_click_and_closes_again(opened, case):
    data, result = case()
    page = opened(result, data)
    overview, names = shapes(page), layer(page, "names", "text")
    assert 15 < overview <= 150
    member = result.merged.get(result.clusters[0][0], result.clusters[0][0]) if result.clusters else "100.3.5.254"
    for control in ("#close", "#whole"):
        page.mouse.click(*place(page, member))
        expect(page.locator("#close")).to_be_visible()
        assert shapes(page) > overview
        assert set(layer(page, "names", "text")) - set(names)
        page.click(control)
        assert (shapes(page), layer(page, "names", "text")) == (overview, names)
        page.wait_for_timeout(400)


def test_search_opens_the_groups_round_what_it_finds(opened):
    page = opened(internet()[1])
    find(page, "cr5.net503.example")
    expect(page.locator("#path")).to_contain_text("From cr5.")
    assert "cr5" in layer(page, "names", "text")


def test_labels_appear_as_there_is_room(opened):
    page = opened(outbreak()[1])
    page.mouse.move(750, 400)
    page.mouse.wheel(0, 900)
    page.wait_for_timeout(500)
    crowded = len(layer(page, "names", "text"))
    page.click("#whole")
    assert len(layer(page, "names", "text")) > crowded


def test_only_what_is_firm(opened):
    _, result = outbreak(60)
    page, weak = opened(result), sum(support < 0.9 for support in result.support)
    assert len(layer(page, "weak", "x0")) == weak > 0
    page.check("#firm")
    assert (len(layer(page, "weak", "x0")), len(layer(page, "edges", "x0"))) == (0, len(result.edges) - weak)


def test_the_column_to_colour_by_can_be_changed(opened):
    page = opened(*reversed(outbreak(60)))
    expect(page.locator("#colour option")).to_have_text(["date", "ward", "age", "cluster"])
    expect(page.locator("#colours .ticks span")).to_have_text(["2020-01-01", "2020-01-30"])
    by_date = set(layer(page, "pies", "colour"))
    page.select_option("#colour", "ward")
    expect(page.locator("#colours")).to_contain_text("ward 0 (")
    assert by_date.isdisjoint(layer(page, "pies", "colour"))


def test_the_view_is_saved_as_a_picture(opened):
    page = opened(*reversed(outbreak(60)))
    with page.expect_download() as download:
        page.click("#save")
    picture = imread(io.BytesIO(download.value.path().read_bytes()))[..., :3]
    drawn = {to_hex(pixel) for pixel in np.unique(picture[:800, :850].reshape(-1, 3), axis=0)}
    assert set(layer(page, "pies", "colour")) <= drawn
