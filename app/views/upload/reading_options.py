"""The controls that say how an uploaded file is read."""

from functools import partial

import param

from ...session.uploaded_file import UploadedFile
from ..controls import Control, choice


class ReadingOptions:
    def __init__(self, file: UploadedFile) -> None:
        self._file = file
        names = "sheet", "missing", "decimal", "header", "encoding"
        self.controls = {name: _control(file, name) for name in names}

    def show(self, only_needed: bool = False) -> None:
        """`only_needed` hides those that are unset, but for a choice of sheets."""
        file = self._file
        for name, control in self.controls.items():
            value, is_doubted = getattr(file, name), name == file.doubted_option
            if name == "sheet":
                sheets = {sheet: sheet for sheet in file.sheets}
                control.param.update(options=sheets, visible=len(sheets) > 1)
                value = value or next(iter(sheets), None)
            else:
                control.visible = bool(value) or not only_needed
            control.display(value, doubted=is_doubted)


def _control(file: UploadedFile, name: str) -> Control:
    parameter = file.param[name]
    words, choose = (str(parameter.label), parameter.doc or ""), partial(setattr, file, name)
    if isinstance(parameter, param.String):
        return Control("text", *words, choose, value="", width=125)
    return choice(*words, getattr(parameter, "names", {}), choose, width=125)
