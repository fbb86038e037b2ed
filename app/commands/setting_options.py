"""A flag for each field of `Settings`, which checks the values."""

import argparse
from collections.abc import Collection
from typing import Any

from lagp_engine.settings import KERNELS, LOCAL_THETAS, MEANS, METHODS, SCALES, Settings

# Field: how its value is written (None for a switch), and what it means.
FLAGS = {
    "method": ("|".join(METHODS), "how sites are picked"),
    "n0": ("N", "nearest neighbours that start each design"),
    "n": ("N", "final size of each design"),
    "candidates": ("N|auto", "nearest rows searched"),
    "theta": ("VALUE|auto", "theta of the search, and the start of its estimate"),
    "fit_theta": (None, "estimate theta on each design"),
    "local_theta": ("|".join(LOCAL_THETAS), "one theta for all inputs, or one for each"),
    "theta_range": ("LOW,HIGH|auto", "bounds of that estimate"),
    "theta_prior": ("SHAPE,RATE|auto|none", "Gamma prior on theta"),
    "nugget": ("VALUE|global|local", "noise variance over signal variance"),
    "stages": ("N", "rounds of choosing a design and estimating theta"),
    "smooth": ("SPAN|none", "loess span applied to log theta after each round"),
    "kernel": ("|".join(("auto", *KERNELS)), "correlation function"),
    "scale": ("|".join(SCALES), "scaling of the inputs"),
    "transform": ("auto|none", "logs of inputs that span decades, where validation agrees"),
    "anchors": ("N|auto", "rows that carry a global GP under the local designs"),
    "mean": ("|".join(MEANS), "local trend"),
    "pool_replicates": (None, "treat rows with the same inputs as one site"),
    "calibrate": (None, "match variances to the errors on held-out runs"),
    "tolerance": ("SHARE|none", "end a design when the variance falls by a smaller share"),
    "seed": ("N", "of the subsamples for global estimates"),
}


def add_setting_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("model", "The default is the automatic model.")
    group.add_argument("--paper", action="store_true", help="start from the paper's model instead")
    add_setting_flags(group)


def add_setting_flags(group: argparse._ActionsContainer, without: Collection[str] = ()) -> None:
    for field, (metavar, meaning) in FLAGS.items():
        if field in without:
            continue
        how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if metavar:
            how = {"metavar": metavar, "type": _value}
        flag = "--" + field.replace("_", "-")
        group.add_argument(
            flag, dest=f"setting_{field}", default=argparse.SUPPRESS, help=meaning, **how
        )


def settings_from(args: argparse.Namespace) -> Settings:
    return (Settings.paper() if args.paper else Settings()).replace(**setting_changes(args))


def setting_changes(args: argparse.Namespace) -> dict[str, Any]:
    """The settings whose flags were given."""
    given = vars(args)
    changes = {field: given[key] for field in FLAGS if (key := f"setting_{field}") in given}
    for field in ("scale", "transform"):
        if changes.get(field, "") is None:
            changes[field] = "none"  # here a name, not the absence of a value
    return changes


def _value(text: str) -> Any:
    if "," in text:
        return tuple(map(_value, text.split(",")))
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return None if text.lower() == "none" else text.lower()
