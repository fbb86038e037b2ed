"""A page's rule and levels on their way into a model's file, where commands read them, and back."""

from collections.abc import Mapping
from contextlib import suppress

import lagp_engine as lg

from .dataset import Dataset
from .fields import LEVELS
from .saved_rules import SavedRules


def split_off_rules(
    view: Mapping[str, str], data: Dataset, emulator: lg.Emulator
) -> tuple[dict[str, str], SavedRules]:
    """The view keeps a rule of which a part cannot be saved, so that this can be said later."""
    from lagp_engine.data.conditions import clauses

    rest = {key: text for key, text in view.items() if key != "levels"}
    levels = data.named_levels(LEVELS.convert(view.get("levels", "")))
    rules = SavedRules("", {data.input_names[axis]: values for axis, values in levels.items()})
    with suppress(lg.InputError):  # a rule that cannot be read
        if where := view.get("where"):
            rules = SavedRules(where, rules.levels).for_inputs(emulator)
            if rules.where and len(clauses(rules.where)) == len(clauses(where)):
                del rest["where"]
    return rest, rules


def with_rules(view: Mapping[str, str], emulator: lg.Emulator) -> tuple[dict[str, str], str]:
    """The view's fields with the file's rules, and a warning if any of them is not applied."""
    fields = dict(view)
    lost = fields.pop("where", "")
    try:
        rules = SavedRules.of(emulator)
        if rules.levels:
            fields["levels"] = _levels_field(rules, emulator)
    except lg.InputError as error:
        return fields, f"The saved rules are not applied. {error}"
    kept = f"only {rules.where}" if rules.where else "nothing"
    warning = (
        f"Of the rule {lost}, {kept} is applied: a model's file holds no other response. "
        "For limits on those, use the table."
    )
    return fields | ({"where": rules.where} if rules.where else {}), warning * bool(lost)


def _levels_field(rules: SavedRules, emulator: lg.Emulator) -> str:
    from lagp_engine.analysis.region import region_of

    region = region_of(emulator, levels=rules.levels, mixtures=False)
    given = [
        (k, one) for k, one in sorted(region.levels.items()) if region.names[k] in rules.levels
    ]
    return LEVELS.write(tuple((axis, tuple(values.tolist())) for axis, values in given))
