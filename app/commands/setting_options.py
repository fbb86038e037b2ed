"""A flag for each field of `Settings`, which checks the values."""

import argparse
from collections.abc import Collection
from functools import partial
from typing import Any

from lagp_engine.setting_rules import CountRule, NumberRule, PairRule, SwitchRule, WordRule
from lagp_engine.settings import GUIDES, Settings

_OTHER_FLAGS = {"response": "--response-scale"}  # --response names the column


def flag_of(name: str) -> str:
    return _OTHER_FLAGS.get(name, "--" + name.replace("_", "-"))


def add_setting_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("model", "The default is the automatic model.")
    group.add_argument("--paper", action="store_true", help="start from the paper's model instead")
    add_setting_flags(group)


def add_setting_flags(group: argparse._ActionsContainer, without: Collection[str] = ()) -> None:
    for name, guide in GUIDES.items():
        if name in without:
            continue
        how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if not isinstance(guide.rule, SwitchRule):
            how = {"metavar": _metavar(guide.rule), "type": partial(_value, guide.rule)}
        group.add_argument(
            flag_of(name),
            dest=f"setting_{name}",
            default=argparse.SUPPRESS,
            help=guide.help.replace("%", "%%"),
            **how,
        )


def settings_from(args: argparse.Namespace) -> Settings:
    return (Settings.paper() if args.paper else Settings()).replace(**setting_changes(args))


def setting_changes(args: argparse.Namespace) -> dict[str, Any]:
    """The settings whose flags were given."""
    given = vars(args)
    return {name: given[key] for name in GUIDES if (key := f"setting_{name}") in given}


def _metavar(rule: WordRule) -> str:
    """How a value is written, such as `N|auto`."""
    forms = [word or "none" for word in rule.words]
    match rule:
        case CountRule():
            forms.insert(0, "N")
        case NumberRule():
            forms.insert(0, "VALUE")
        case PairRule():
            forms.insert(0, ",".join(rule.parts).upper())
    return "|".join(forms)


def _value(rule: WordRule, text: str) -> Any:
    if "," in text:
        return tuple(_value(rule, part) for part in text.split(","))
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    word = text.lower()
    # For `scale`, "none" is a choice like any other; for `smooth`, it stands for None.
    return None if word == "none" and None in rule.words else word
