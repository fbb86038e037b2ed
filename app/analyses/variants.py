"""Other models of the same data, made once: a pinned one, a remedy, another method on show."""

from typing import Any
from weakref import WeakKeyDictionary

import lagp_engine as lg

from ..session.dataset import Dataset
from ..session.fields import changed_settings

MOST_VARIANTS = 24

_made: WeakKeyDictionary[Dataset, dict[lg.Settings, lg.Emulator]] = WeakKeyDictionary()


def emulator_for(
    data: Dataset, base: lg.Emulator, settings: lg.Settings, **options: Any
) -> lg.Emulator:
    """It reuses what `base` has learned, if it can. The `options` are `threads` and `progress`."""
    changes = changed_settings(base.requested, settings)
    known = _made.setdefault(data, {})
    if len(known) >= MOST_VARIANTS:
        known.clear()
    known[base.requested] = base  # it may be the pinned one later
    if all(value == getattr(base.settings, name) for name, value in changes.items()):
        return base
    if (variant := known.get(settings)) is None:
        lg.warm_up(settings)
        variant = known[settings] = base.replace(**options, **changes)
    return variant
