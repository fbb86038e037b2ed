"""A site's numbers are the engine's, and its lessons ask for nothing that it lacks."""

import re

import numpy as np
import pytest
import sites
from lagp_app.cli import main
from lagp_app.plots.stepper.scene import merits
from lagp_app.publishing.packing import narrowed
from lagp_app.publishing.setups import Setup
from lagp_app.publishing.tours import published
from lagp_app.session.course import Course
from lagp_app.session.dataset import Recipe
from lagp_app.session.formula import Formula
from lagp_app.session.lessons import LESSONS, TOURS, read_lessons
from lagp_app.views.lesson_checks import field_checker

import lagp_engine as lg

PINNED_STEP = f"""
[[steps]]
set = "{sites.FUNCTION}&tab=surfaces&smooth=0.5&pin=n:{sites.N} method:nn"
say = "Three"
try = "Use the sidebar"
"""


class Site:
    def __init__(self, folder):
        self.folder, self.catalogue = folder, sites.catalogue_of(folder)

    def read(self, address):
        return sites.unpack((self.folder / address).read_bytes())

    def sheet(self, setup, tab):
        return self.read(self.catalogue["setups"][setup]["sheets"][tab])

    def designs(self, variant):
        return {design["name"]: design for design in self.read(variant["scene"])["designs"]}

    def image(self, setup, figure):
        sheet = self.sheet(setup, "surfaces")
        [tile] = [tile for tile in sheet["grids"][0]["frames"][0] if tile["name"] == figure]
        [cells] = sheet["parts"][tile["content"]["source 0"]]["data"]["mean"]
        return sheet["arrays"][cells["array"]].ravel()

    @property
    def steps(self):
        return self.catalogue["tours"][0]["steps"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    sites.publish(folder := tmp_path_factory.mktemp("publish") / "site", sites.LESSON + PINNED_STEP)
    return Site(folder)


def emulator(**changes):
    recipe = Recipe.default(Formula(sites.FORMULA, sites.RANGES))
    X, y = recipe.known.design(recipe.plan, sites.SIZE)
    return lg.Emulator(X, y, lg.Settings.paper(n=sites.N, **changes))


def centres():
    shares = (np.arange(sites.CELLS) + 0.5) / sites.CELLS
    return np.array([(2 * a, 2 * b - 1) for b in shares for a in shares])


def x_of(location):
    return [float(text) for text in location["x"].split(",")]


@pytest.mark.parametrize("method", ["nn", "alc", "mspe"])
def test_each_location_holds_the_engines_trace(site, method):
    locations, model = site.sheet(0, "design")["locations"], emulator(method=method)
    assert len(locations) == 1 + 2**2
    for location in locations:
        trace, scene = model.trace(x_of(location)), site.read(location["variants"][0]["scene"])
        [design] = [design for design in scene["designs"] if design["name"] == method]
        assert scene["pool"]["row"][design["sites"].astype(int)].tolist() == trace.sites.tolist()
        assert design["mean"].tolist() == [*trace.mean, *trace.prediction.mean]
        assert np.array_equal(design["merits"] >> 4, merits(trace) >> 4)
        eigenvalues = trace.eigenvalues_at(trace.sizes[-1:])[0]
        assert design["condition"][-1] == pytest.approx(eigenvalues.max() / eigenvalues.min())
        assert all(group["charts"] for group in scene["groups"].values())


def test_a_click_on_a_surface_opens_the_engines_number_in_that_cell(site):
    pinned = site.steps[2]["options"][0]["setup"]
    for setup, figure, role, model in [
        (0, "map-mean", "", emulator()),
        (pinned, "map-mean", "now", emulator(smooth=0.5)),
        (pinned, "pinned-mean", "pinned", emulator(method="nn")),
    ]:
        image = site.image(setup, figure)
        np.testing.assert_allclose(image, model.predict(centres()).mean, rtol=1e-9)
        for location in site.sheet(setup, "design")["locations"][1:]:
            [cell] = np.flatnonzero(np.isclose(centres(), x_of(location)).all(axis=1))
            [variant] = [one for one in location["variants"] if one["role"] == role]
            opened = variant["own"]["opened"]
            assert site.designs(variant)[opened["design"]]["mean"][-1] == pytest.approx(image[cell])
            assert f"{image[cell]:.7g}" in opened["words"]


def test_a_steps_choices_have_their_own_models(site):
    for option, changes in zip(site.steps[0]["options"], [{}, {"nugget": 0.1}], strict=True):
        location = site.sheet(option["setup"], "design")["locations"][0]
        [design] = site.designs(location["variants"][0]).values()
        expected = emulator(method="nn", **changes).predict([x_of(location)]).mean[0]
        assert design["mean"][-1] == pytest.approx(expected, rel=1e-9)


def test_what_needs_a_server_is_replaced(site):
    with_choices, of_compare, plain_exercise = site.steps
    assert with_choices["task"] == "Choose"
    assert (bool(of_compare["lacks"]), of_compare["options"]) == (True, [])
    assert plain_exercise["task"] != "Use the sidebar"


def test_the_page_names_just_files_of_its_own(site):
    page = (site.folder / "index.html").read_text(encoding="utf-8")
    addresses = set(re.findall(r'(?:src|href)="([^"]*)"', page)) - {"data:,"}
    assert len(addresses) == 3
    assert all((site.folder / address).is_file() and address[0] != "/" for address in addresses)
    assert "<b>Mine" not in page


def test_our_lessons_lose_nothing_and_their_choices_differ():
    faults_in = field_checker(Course())
    for name, lesson in TOURS.items():
        for step in map(published, lesson.steps):
            assert not step.is_replaced
            assert not (step.lacks and name in LESSONS)
            assert [fault for fields in step.states for fault in faults_in(fields)] == []
            assert len({Setup.showing(one, 2) for one in step.states[1:]}) == len(step.choices)


@pytest.mark.parametrize(
    "table", ["published = 3", "published.choices = 3", "published.choices.a = 3"]
)
def test_a_faulty_published_table_is_reported_with_its_step(tmp_path, table):
    step = f'[[steps]]\nset = ""\nsay = ""\nlook = ""\n{table}'
    (tmp_path / "a.toml").write_text(f'title = "A"\n{step}', encoding="utf-8")
    lessons, [fault] = read_lessons(tmp_path)
    assert (lessons, "a.toml, step 1" in fault) == ({}, True)


def test_a_table_is_published_with_and_without_its_anchors_and_says_so(tmp_path, capsys):
    x = np.linspace(0, 1, 40)
    table, folder = tmp_path / "runs.csv", tmp_path / "site"
    np.savetxt(table, np.c_[x, np.sin(5 * x)], delimiter=",", header="gap,flow", comments="")
    flags = ["--paper", "--n", "8", "--anchors", "10", "--lattice", "2", "--set", "cells=5"]
    assert main(["publish", str(folder), str(table), *flags]) == 0
    site = Site(folder)
    assert "discloses" in capsys.readouterr().out
    assert "discloses" in site.catalogue["setups"][0]["data"]
    assert site.catalogue["tours"] == []
    model = lg.Emulator(x[:, None], np.sin(5 * x), lg.Settings.paper(n=8, anchors=10))
    location = site.sheet(0, "design")["locations"][3]
    means = {one["anchored"]: site.designs(one)["alc"]["mean"][-1] for one in location["variants"]}
    both = {True: model, False: model.without_anchors()}
    expected = {key: one.predict([x_of(location)]).mean[0] for key, one in both.items()}
    assert means == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("width", "error"), [(4, 1e-7), (3, 4e-5)])
def test_numbers_that_vary_only_in_late_digits_keep_them(width, error):
    values = np.append(np.linspace(0, 1, 1000), [np.nan, np.inf])
    slim = narrowed({"plain": values, "offset": [1e6 + values]}, width)
    assert slim["plain"].dtype == np.float32
    np.testing.assert_allclose(slim["plain"], values, rtol=error)
    np.testing.assert_array_equal(slim["offset"][0], 1e6 + values)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["gramacy"], "gramacy-lee"),
        (["--lattice", "1"], "--lattice"),
        (["--formula", "a"], "--ranges"),
        (["chirp", "--formula", "a", "--ranges", "a=0:1"], "--formula"),
        (["chirp", "--response", "y"], "--response"),
        (["chirp", "--set", "nuget=1"], "nugget"),
        (["chirp", "--set", "tab=compare"], "Compare"),
    ],
)
def test_bad_arguments_are_refused_and_nothing_is_written(tmp_path, capsys, arguments, named):
    assert main(["publish", str(tmp_path / "site"), *arguments]) == 2
    assert named in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
