"""The Local design tab in Chromium, against what the engine gives for the same settings."""

import csv
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from stepper import (
    CONTROLS_IN_SIGHT,
    DISCS,
    OPENING_X,
    choose,
    downloaded,
    drag,
    drawn,
    expect_all_in_sight,
    expect_designs,
    expect_every_pick_readable,
    more,
    numbers_in_url,
    readout,
    score,
    show,
    spot,
    three_designs,
    type_into,
)

import lagp_engine as lg
from lagp_engine.data import get_function


@pytest.fixture(scope="module")
def paper():
    return lg.Emulator(*get_function("gramacy-lee").design(), lg.Settings.paper())


def test_x_is_clicked_dragged_and_typed(visit, paper):
    page = drawn(visit())
    expect_designs(page, *three_designs(paper, OPENING_X))
    expect_all_in_sight(page)
    expect_every_pick_readable(page)
    assert (
        min(page.locator(".lagp-stepper").evaluate("({stepper}) => stepper.details.map.pixels"))
        >= 240
    )
    page.set_viewport_size({"width": 1366, "height": 768})
    assert len(page.evaluate(CONTROLS_IN_SIGHT)) <= 30
    drawn(page)
    expect(page.locator(".verdict")).to_contain_text("NN is the surest, yet the most wrong")

    page.mouse.click(*spot(page, "map", 1, -0.5))
    x = numbers_in_url(page, "x")
    assert x == pytest.approx([1, -0.5], abs=0.05)
    expect_designs(page, *three_designs(paper, x))
    mean = paper.predict([x]).mean[0]
    assert readout(page, "alc", ".prediction b") == pytest.approx(mean, abs=5e-4)
    error = abs(mean - get_function("gramacy-lee")(x)[0])
    assert readout(page, "alc", ".miss b") == pytest.approx(error, rel=0.05)

    drag(page, (1, -0.5), (-0.55, 0.55))
    expect(page).to_have_url(re.compile(r"x=-0\.[56]\d*,0\.[56]"))

    type_into(page, "x1", "0.25")
    type_into(page, "x2", "-1.5")
    expect_designs(page, *three_designs(paper, (0.25, -1.5)))
    refused = type_into(page, "x1", "7")
    expect(page.locator(".notices")).to_contain_text("x1 must be a number from -2 to 2")
    expect(refused).to_have_value("0.25")


def test_buttons_and_keys_step_and_the_curves_follow(visit, paper, tmp_path):
    page = drawn(visit())
    size = page.locator(".reading")
    alc, mspe = paper.trace(OPENING_X), paper.replace(method="mspe").trace(OPENING_X)
    shared = int(np.argmax(alc.sites != mspe.sites))
    page.get_by_role("button", name=f"ALC ≠ MSPE at pick {shared + 1}").click()
    expect(page.locator(".criterion")).to_contain_text("here ALC and MSPE part")
    assert score(page, "mspe") == pytest.approx(np.nanmin(mspe.scores[shared - 6]), rel=0.01)

    page.get_by_role("slider", name="Design size").fill("20")
    page.get_by_role("button", name="Next").click()
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    expect(size).to_have_text("22 sites")
    expect_designs(page, *three_designs(paper, OPENING_X, 22))
    assert score(page, "alc") == pytest.approx(np.nanmax(alc.scores[22 - 6]), rel=0.01)

    page.get_by_role("slider", name="Design size").fill("47")
    page.keyboard.press("Space")
    expect(size).to_have_text("50 sites, fitted")
    page.get_by_role("textbox", name="Size n").press("ArrowLeft")
    expect(size).to_have_text("50 sites, fitted")

    page.get_by_role("button", name="Back").click()
    assert readout(page, "nn", ".prediction b") == pytest.approx(-0.3744, abs=1e-5)
    page.get_by_role("button", name="Fit", exact=True).click()
    assert readout(page, "nn", ".prediction b") == pytest.approx(-0.3742, abs=1e-5)

    show(page, "Below", "Conditioning")
    chart = page.get_by_role("group", name="Condition number at η = 0.001")
    expect(chart).to_be_in_viewport(ratio=0.99)
    assert readout(page, "alc", ".condition b") == pytest.approx(alc.condition[-1], rel=0.01)
    drawn(page)
    for part, words in (
        (chart, "Condition number"),
        (page.locator(".panel").first, "order of picks"),
    ):
        part.hover()
        part.get_by_role("button", name="Enlarge").click()
        saves = (page.get_by_role("button", name=f"Save {kind}") for kind in ("SVG", "PNG"))
        svg, png = (downloaded(page, save, tmp_path) for save in saves)
        assert words in " ".join(ElementTree.parse(svg).getroot().itertext())
        assert Image.open(png).size == (2560, 1440)
        assert len(Image.open(png).getcolors(10**6)) > 50
        page.keyboard.press("Escape")

    show(page, "View", "Overlaid")
    more(page)
    page.get_by_role("button", name="NN", exact=True).click()
    expect_designs(page, alc.sites, mspe.sites)
    expect_every_pick_readable(page)
    page.get_by_text("Table of picks").click()
    expect(page.locator(".sites tbody td:nth-of-type(1)")).to_have_text(
        [str(row) for row in alc.sites[::-1]]
    )

    with downloaded(page, page.get_by_role("button", name="Picks"), tmp_path).open() as file:
        picks = [row for row in csv.DictReader(file) if row["method"] == "alc"]
    assert [int(row["row"]) for row in picks] == alc.sites.tolist()
    assert [float(row["y"]) for row in picks] == paper.y[alc.sites].tolist()


def test_borehole_under_both_models_comes_back_from_its_url(visit):
    page = drawn(visit())
    X, y = get_function("borehole").design(size=300)
    choose(page, "Function or table", "Borehole")
    page.get_by_role("button", name="Sample").click()
    type_into(page, "Runs N", "300")
    choose(page, "Up", "Hu")
    type_into(page, "L", "0.8")
    x = [0.5] * 6 + [0.8, 0.5]
    expect_designs(page, *three_designs(lg.Emulator(X, y, lg.Settings.paper()), x))

    page.get_by_text("More settings").click()
    page.get_by_text("Ingredients of the model").click()
    choose(page, "Kernel", "Matérn 3/2")
    expect(page.get_by_role("button", name="Custom")).to_have_attribute("aria-pressed", "true")
    expect_designs(page, *three_designs(lg.Emulator(X, y, lg.Settings.paper(kernel="matern32")), x))

    page.get_by_role("button", name="Automatic").click()
    page.get_by_role("slider", name="Design size").fill("15")
    designs = three_designs(lg.Emulator(X, y), x, 15)
    expect_designs(page, *designs)

    page.wait_for_url(re.compile("step=15"))
    page.reload()
    expect_designs(drawn(page), *designs)
    page.get_by_text("Table of picks").click()
    expect(page.locator(".sites thead")).to_contain_text("rowrwHudistance")


def test_bad_values_in_a_link_fall_back_on_a_dark_tablet(visit, paper):
    fields = {"n": "nan", "x": "9,9", "methods": "alc,fisher", "step": "10", "theme": "dark"}
    page = drawn(visit(width=768, height=1024, **fields))
    expect(page.locator(".notices")).to_contain_text("n must be a whole number from 3 to 1,000")
    expect(page.locator(".notices")).to_contain_text("x must be 2 values")
    fisher = paper.replace(method="fisher").trace(OPENING_X)
    expect_designs(page, paper.trace(OPENING_X).sites[:10], fisher.sites[:10])
    expect_all_in_sight(page)
    show(page, "Below", "Likelihood")
    expect(page.get_by_role("group", name="Local likelihood")).to_be_in_viewport()
    page.get_by_role("button", name="OK", exact=True).click()
    expect(page.locator(".notices")).to_be_hidden()


def test_a_player_picks_sites_and_sees_the_score(visit, paper):
    page = drawn(visit(view="game"))
    alc = paper.trace(OPENING_X)
    start, far = alc.sites[:6].tolist(), int(alc.pool[100])
    page.mouse.click(*spot(page, "panel", *paper.X[far]))
    expect_designs(page, [*start, far])
    expect(page.locator(".verdict")).to_contain_text("behind ALC")
    X = paper.X[[*start, far]]
    k = np.exp(-((X - OPENING_X) ** 2).sum(axis=1) / alc.theta)
    K = np.exp(-((X[:, None] - X) ** 2).sum(axis=2) / alc.theta) + 1e-3 * np.eye(7)
    assert readout(page, "you", ".left span") == pytest.approx(
        1 - k @ np.linalg.solve(K, k), rel=5e-3
    )

    page.get_by_role("button", name="Undo").click()
    expect_designs(page, start)
    page.mouse.click(*spot(page, "panel", *paper.X[alc.sites[6]]))
    expect(page.locator(".verdict")).to_contain_text("level with ALC")
    expect(page).to_have_url(re.compile(f"picks={alc.sites[6]}"))

    page.keyboard.press("Tab")  # from here on, the keyboard alone
    page.get_by_role("application", name="Candidates").focus()
    for key in ("ArrowLeft", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".verdict")).to_contain_text("With 8 sites")
    page.get_by_role("application", name="move x").press("ArrowDown")
    assert numbers_in_url(page, "x") == pytest.approx([-1.725, 1.625])


def test_a_drawn_path_gets_a_joint_design_to_step_through(visit, paper):
    page = drawn(visit(view="path"))
    drag(page, (-1, -1), (0, 0.5), (1, 0))
    corners = np.reshape(numbers_in_url(page, "path"), (-1, 2))
    assert corners[[0, -1]] == pytest.approx(np.array([[-1, -1], [1, 0]]), abs=0.05)
    expect(page.get_by_role("group", name="band along the path")).to_be_in_viewport()

    more(page)
    page.get_by_role("button", name="Python").click()
    variables = {}
    exec(page.locator(".snippet pre").inner_text(), variables)
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert variables["path"][-1] == pytest.approx(corners[-1])
    joint = paper.trace_joint(variables["path"])
    page.get_by_role("slider", name="Design size").fill("49")
    expect_designs(page, joint.sites[:49])
    assert score(page, "joint") == pytest.approx(np.nanmax(joint.scores[-1]), rel=0.01)


def test_inputs_alone_get_designs_and_then_a_test_function(visit):
    X = np.random.default_rng(0).random((120, 2))
    text = "\n".join(["a,b", *(f"{a!r},{b!r}" for a, b in X.tolist())])
    page = drawn(visit(size=400, n=10))
    page.get_by_role("button", name="Upload a table").click()
    file = {"name": "plan.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("Table of runs").set_input_files(file)
    page.get_by_role("checkbox", name=re.compile(r"\bb\b"), checked=True).uncheck()
    expect(page.locator(".upload-choice")).to_contain_text('No response; inputs "a", "b"')
    page.get_by_role("button", name="Use this table").click()
    expect(page.locator(".problem")).to_contain_text("of the 120 runs should predict the response")
    more(page)
    expect(page.get_by_role("button", name="MSPE", exact=True)).to_be_disabled()
    expect(page.locator(".prediction")).to_have_count(0)
    assert readout(page, "alc", ".left span") < readout(page, "nn", ".left span")

    page.get_by_role("tab", name="Surfaces").click()
    page.get_by_role("button", name="Try Gramacy").click()
    page.get_by_role("tab", name="Local design").click()
    expect(page.locator(".verdict")).to_contain_text("Every run is an anchor")
    expect(page.locator(".prediction")).to_have_count(3)


def test_the_anchors_can_be_switched_off(visit):
    page = drawn(visit(plan="lhs", size=500, n=20, anchors=60, methods="alc", x="0.3,-0.4"))
    X, y = get_function("gramacy-lee").design(plan="lhs", size=500)
    for anchors in (60, 0):
        mean = (
            lg.Emulator(X, y, lg.Settings.paper(n=20, anchors=anchors)).predict([[0.3, -0.4]]).mean
        )
        expect(page.locator(".key", has_text="anchor")).to_have_count(int(anchors > 0))
        error = abs(mean[0] - get_function("gramacy-lee")((0.3, -0.4))[0])
        assert readout(page, "alc", ".miss b") == pytest.approx(error, rel=0.05)
        page.get_by_role("button", name="Anchors", exact=True).click()


def test_a_saved_page_steps_with_no_server_and_no_network(visit, new_page, paper, tmp_path):
    more(page := drawn(visit(x="0.5,0.5", step=30, theme="dark")))
    saved = downloaded(page, page.get_by_role("button", name="Save as page"), tmp_path)
    page.close()
    offline, asked = new_page(), []
    offline.context.set_offline(True)
    offline.on("request", lambda request: asked.append(request.url))
    offline.goto(saved.as_uri())
    expect_designs(drawn(offline), *three_designs(paper, (0.5, 0.5), 30))
    expect(offline.locator("body")).to_have_css("background-color", "rgb(18, 18, 18)")
    offline.keyboard.press("ArrowLeft")
    expect_designs(offline, *three_designs(paper, (0.5, 0.5), 29))
    show(offline, "Below", "Likelihood")
    more(offline)
    expect(offline.get_by_role("group", name="Local likelihood")).to_be_visible()
    offline.get_by_role("button", name="SD", exact=True).click()
    expect(offline.locator(".key")).to_contain_text("SD over the prior’s")
    assert [url for url in asked if not url.startswith("data:")] == [saved.as_uri()]


def test_the_weights_follow_the_steps(visit, paper):
    page = drawn(visit(methods="nn,alc", step=21))
    show(page, "Below", "Weights")
    found = paper.weights(paper.trace(OPENING_X))
    for size in (21, 22):
        weights = found.weights[size - 6]
        top = np.argmax(np.abs(weights))
        first = page.locator(".heaviest [data-method=alc] tr").nth(1)
        expect(first).to_contain_text(f"{weights[top]:+.3g}")
        assert int(first.locator("td").first.inner_text()) == found.rows[top]
        discs = page.locator(".lagp-stepper").evaluate(DISCS)
        assert sorted(discs) == pytest.approx(sorted(weights[:size]), rel=1e-6)
        page.keyboard.press("ArrowRight")


def test_runs_are_added_dragged_and_deleted_in_the_sandbox(visit):
    function, runs = get_function("gramacy-lee"), [[-1.5, 1], [0, 0], [1, -1], [1.5, 1.5]]
    page = drawn(visit(view="sandbox", runs=",".join(map(str, np.ravel(runs)))))

    def expect_runs(count):
        page.wait_for_function(
            "(n) => new URL(location).searchParams.get('runs').split(',').length === n",
            arg=2 * count,
        )
        expect(page.locator(".reading")).to_contain_text(f"{count} sites")
        X = np.reshape(numbers_in_url(page, "runs"), (-1, 2))
        trace = lg.Emulator(X, function(X), lg.Settings.paper()).trace(OPENING_X)
        expect_designs(page, trace.sites)
        assert readout(page, "alc", ".condition b") == pytest.approx(trace.condition[-1], rel=0.01)
        return X

    page.mouse.click(*spot(page, "panel", -1, -1))
    np.testing.assert_allclose(expect_runs(5)[-1], [-1, -1], atol=0.02)
    page.mouse.move(*spot(page, "panel", 0, 0))
    page.mouse.down()
    page.mouse.move(*spot(page, "panel", -1.4, 1.3), steps=8)
    page.mouse.up()
    page.mouse.dblclick(*spot(page, "panel", 1, -1))
    np.testing.assert_allclose(expect_runs(4)[1:3], [[-1.4, 1.3], [1.5, 1.5]], atol=0.02)
    page.get_by_role("button", name="Add a run at x").click()
    assert tuple(expect_runs(5)[-1]) == OPENING_X
