"""The paper's findings, on a part of each experiment. `lagp compare --paper` runs them whole."""

from dataclasses import replace

import numpy as np
import pytest

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS
from lagp_engine.studies import paper, problems
from lagp_engine.studies.contenders import Rules
from lagp_engine.studies.convergence import band, follow
from lagp_engine.studies.head_to_head import HeadToHead, contest
from lagp_engine.studies.league import play


def ratios(experiment, problem, names, repetitions):
    *_, league = play(problem, names, experiment.rules, repetitions)
    return {r.method: r.rmse / experiment.published[r.method].rmse for r in league.standings()}


def test_borehole_rows_are_near_the_published_ones():
    experiment = paper.borehole()[0]
    names = ("nn.nomle", "nn", "alc.nomle", "alc", "alc2", "mspe", "csc999")
    found = ratios(experiment, experiment.problem, names, 2)
    assert found == pytest.approx(dict.fromkeys(names, 1), abs=0.2)


def test_gramacy_lee_rows_are_near_the_published_ones():
    (experiment,) = paper.gramacy_lee()
    split = experiment.problem.draw(0)
    assert np.unique(split.Q.round(9)) == pytest.approx(np.arange(-1.97, 1.96, 0.04))
    part = problems.from_test_set(split._replace(Q=split.Q[:600], truth=split.truth[:600]))
    names = ("nn.nomle", "nn", "nnbig.nomle", "alc.nomle", "mspe")
    assert ratios(experiment, part, names, 1) == pytest.approx(dict.fromkeys(names, 1), abs=0.2)


def test_figure_2_nearest_neighbours_are_biased_low_and_more_confident():
    problem = problems.from_function(FUNCTIONS["gramacy-lee"], "lhs", 10_000, test_size=20)
    steps = list(follow(problem, ("nn", "mspe"), lg.Settings.paper(theta=0.7), 30))
    assert [study.repetitions for study in steps] == [20, 30]
    nn, mspe = steps[-1].curves.values()
    assert list(nn.sizes) == list(range(6, 51))
    assert nn.error[:, 0] == pytest.approx(mspe.error[:, 0], abs=1e-12)  # the same first six
    assert nn.error[:, -1].mean() < -2 * abs(mspe.error[:, -1].mean())
    assert nn.sd[:, -1].mean() < mspe.sd[:, -1].mean()


def test_figure_2_a_thousand_neighbours_do_best_at_a_theta_that_suits_them():
    problem = problems.from_function(FUNCTIONS["gramacy-lee"], "lhs", 10_000, test_size=20)
    (study,) = follow(problem, ("nn",), lg.Settings.paper(theta=0.25), 12)  # near their MLE
    nn, reference = study.curves["nn"], study.reference
    assert list(reference.sizes) == [1000]
    assert reference.sd.mean() < nn.sd[:, -1].mean() / 2
    assert np.abs(reference.error).mean() < np.abs(nn.error[:, -1]).mean()


def test_curves_end_at_the_prediction_and_use_each_given_point_once():
    split = problems.from_function(FUNCTIONS["spike"], size=80, test_size=25).draw(0)
    problem, settings = problems.from_test_set(split), lg.Settings.paper(n=10, fit_theta=False)
    *_, study = follow(problem, ("alc",), settings, 200)
    errors = lg.Emulator(split.X, split.y, settings).predict(split.Q).mean - split.truth
    assert np.sort(study.curves["alc"].error[:, -1]) == pytest.approx(np.sort(errors))


def test_a_band_holds_nine_in_ten():
    assert band(np.arange(101.0)[:, None])[:, 0] == pytest.approx([5, 50, 95])


def test_cells_show_on_which_side_each_method_wins():
    locations = np.random.default_rng(0).random((200, 3))
    first = np.where(locations[:, 2] < 0.5, 1.0, -6.0)
    pairing = HeadToHead("a", "b", locations, first, np.full(200, 2.0))
    cells = pairing.cells((2, 0), np.tile([0.0, 1.0], (3, 1)))
    assert cells.points.sum() == 200
    assert cells.ratio == pytest.approx(np.where(cells.high[:, 0] <= 0.5, 0.5, 3))
    assert np.array_equal(pairing.gap < 0, locations[:, 2] < 0.5)
    assert not replace(pairing, second_errors=pairing.first_errors * (1 + 1e-9)).gap.any()


@pytest.mark.parametrize(("rival", "words"), [("nn", "two different"), ("exact", "above 5,000")])
def test_a_head_to_head_needs_two_methods_that_can_run(rival, words):
    problem = problems.from_function(FUNCTIONS["chirp"], size=6000)
    with pytest.raises(lg.InputError, match=words):
        next(contest(problem, "nn", rival, Rules(lg.Settings.paper()), 1))
