"""A tiny published site, and a reader of its files that shares no code with their writer."""

import gzip
import json
import re

import numpy as np
from lagp_app.cli import main

FORMULA, RANGES, SIZE, N, CELLS = "sin(3*a) * b", "a=0:2,b=-1:1", 60, 10, 6
FUNCTION = f"formula={FORMULA}&ranges={RANGES}&size={SIZE}&n={N}&cells={CELLS}"
LESSON = f"""
title = "<b>Mine</b></script>"

[[steps]]
set = "{FUNCTION}&methods=nn&step=7"
say = "One"
try = "Use the sidebar"

[steps.published]
try = "Choose"
choices."Large nugget" = "nugget=0.1"

[[steps]]
set = "tab=compare"
say = "Two"
look = "The league"
"""


def publish(folder, lesson):
    (lessons := folder.with_name("lessons")).mkdir()
    (lessons / "1-mine.toml").write_text(lesson, encoding="utf-8")
    function = ["--formula", FORMULA, "--ranges", RANGES, "--n", str(N)]
    options = ["--set", f"size={SIZE}&cells={CELLS}", "--lattice", "2", "--lessons", str(lessons)]
    assert main(["publish", str(folder), *function, *options]) == 0


def catalogue_of(folder):
    page = (folder / "index.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'id="catalogue">(.*?)</script>', page, re.S)[1])


def unpack(content):
    data = gzip.decompress(content)
    end = 4 + int.from_bytes(data[:4], "little")

    def array(part):
        if "packed" not in part:
            return part
        kind, start, shape = part["packed"]
        width, count = int(kind[1]), int(np.prod(shape))
        planes = np.frombuffer(data, np.uint8, width * count, end + start).reshape(width, count)
        values = planes.T.copy().view(f"<{kind}").reshape(shape)
        return values.cumsum(axis=0, dtype=np.uint8) if (kind, len(shape)) == ("u1", 2) else values

    return json.loads(data[4:end], object_hook=array)
