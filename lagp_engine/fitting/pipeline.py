"""The steps from runs to a model, in order."""

import dataclasses

from ..model.data import Data, Runs
from ..model.fitted import Hyperparameters, Learned, Model
from ..model.holdout import Holdout, Refits
from ..settings import Settings
from . import response_scale
from .anchor_fit import anchors_for
from .effort import Effort
from .holdout import holdout_for
from .notes import design_notes, model_summary
from .preparing import prepared, with_lengthscales
from .recipe import Recipe, serves
from .refits import refits_for
from .resolve import extra_candidates, resolved, theta_defaults
from .selection import selected
from .support import support_of
from .validating import nugget_trial_notes, validated


def fitted(runs: Runs, requested: Settings, effort: Effort) -> Model:
    return model_for(learned_from(runs, requested, effort), requested, effort)


def refitted(model: Model, requested: Settings, effort: Effort) -> Model:
    """The same as `fitted`, but what `model` has learned is kept if these settings allow."""
    if not serves(model.learned, requested):
        return fitted(model.data.runs, requested, effort)
    return model_for(model.learned, requested, effort, model.refits)


def learned_from(runs: Runs, requested: Settings, effort: Effort) -> Learned:
    recipe = Recipe.of(requested)
    data = prepared(runs, recipe, effort, logged=recipe.response == "log")
    if not (recipe.response == "auto" and response_scale.may_help(data, recipe.seed, effort)):
        return _learned_on(data, requested, effort)
    plain = _learned_on(data, requested, effort.within(0.45))
    logged = _learned_on(prepared(runs, recipe, effort, logged=True), requested, effort)
    return logged if response_scale.helps(logged, plain, effort) else plain


def _learned_on(data: Data, requested: Settings, effort: Effort) -> Learned:
    recipe, hyperparameters = Recipe.of(requested), None
    holdout = holdout_for(data, recipe.seed)
    if isinstance(recipe.scale, tuple):
        data = with_lengthscales(data, recipe.scale)
    if recipe.kernel is not None:
        data, hyperparameters = selected(data, holdout, recipe, effort)
    return measured(requested, data, holdout, hyperparameters)


def measured(
    requested: Settings, data: Data, holdout: Holdout, hyperparameters: Hyperparameters | None
) -> Learned:
    """With what follows from the distances among the sites, now that their scale is known."""
    return Learned(
        under=requested,
        data=data,
        holdout=holdout,
        hyperparameters=hyperparameters,
        theta_defaults=theta_defaults(data, requested),
        extra_candidates=extra_candidates(len(hyperparameters.anchors) if hyperparameters else 0),
        support=support_of(data, holdout, requested),
    )


def model_for(
    learned: Learned, requested: Settings, effort: Effort, refits: Refits | None = None
) -> Model:
    settings, nugget, notes = resolved(requested, learned)
    model = Model(
        learned=learned,
        requested=requested,
        settings=settings,
        nugget=nugget,
        anchors=anchors_for(learned, settings, nugget, effort),
        refits=refits,
    )
    return tried_and_described(model, notes, effort)


def unanchored(model: Model, effort: Effort) -> Model:
    """All that was learned stays, though it was learned for the anchors, and so do the picks."""
    settings = model.settings.replace(anchors=0)
    bare = Model(
        learned=model.learned,
        requested=model.requested.replace(anchors=0),
        settings=settings,
        nugget=model.nugget,
        anchors=None,
        refits=model.refits,
    )
    return tried_and_described(bare, [], effort)


def with_refits(model: Model, effort: Effort) -> Model:
    return dataclasses.replace(model, refits=model.refits or refits_for(model.learned, effort))


def ready_to_validate(model: Model, effort: Effort) -> Model:
    """For a model that is not calibrated. The paper's gets the cases of the automatic one.

    Its own depend on the order of the rows, and scores on other cases would not compare.
    """
    recipe, data = Recipe.of(model.requested), model.data
    if not (recipe.sorts_rows or recipe.may_take_logs):
        usual = prepared(data.runs, recipe._replace(scale="learned", pool_replicates=True), effort)
        holdout = holdout_for(usual, recipe.seed)
        holdout = dataclasses.replace(
            holdout, sites=data.sites.of_row[holdout.rows], groups=model.learned.holdout.groups
        )
        learned = dataclasses.replace(model.learned, holdout=holdout)
        model = dataclasses.replace(model, learned=learned)
    return with_refits(model, effort)


def tried_and_described(model: Model, notes: list[str], effort: Effort) -> Model:
    if model.settings.calibrate:
        model = validated(with_refits(model, effort), effort)
    notes = [*design_notes(model), *notes, *nugget_trial_notes(model, effort)]
    effort.part(1.0)(1, 1)
    return dataclasses.replace(model, summary=model_summary(model), notes=tuple(notes))
