"""Any table survives any supported form, and any bytes give a table or an InputError.

The cases come from plain seeds, so they are the same with every version of every library.
"""

import csv
import io
from random import Random

import numpy as np
import pandas as pd

import lagp_engine as lg
from lagp_engine.data.tables import columns
from lagp_engine.data.tables.cells import SWAP_MARKS, parse_number


def any_matrix(random):
    def number():
        size = 10.0 ** random.choice([0, 0, 2, 5, random.randint(-300, 29)])
        return random.choice([random.uniform(-size, size), float(random.randint(-9999, 9999)), 0.0])

    width = random.randint(2, 4)
    return np.array([[number() for _ in range(width)] for _ in range(random.randint(2, 5))])


def any_names(random, count):
    endings = ["", "", "°", "µ", " air", ",b", ";c", '"d']
    return [start + random.choice(endings) for start in random.sample(["x", "y", "z", "é"], count)]


def fortran(value):
    digits, exponent = f"{value:.17E}".split("E")
    return digits + (exponent if len(exponent) > 3 else f"D{exponent}")


NOTATIONS = [repr, "{:.17e}".format, "{:,.330f}".format, fortran]


def any_written_table(random):
    values = any_matrix(random)
    names = random.choice([None, any_names(random, values.shape[1])])
    separator, notation = random.choice(",;\t "), random.choice(NOTATIONS)
    marks = random.choice([SWAP_MARKS, {}])
    rows = [[notation(value).translate(marks) for value in row] for row in values.tolist()]
    if random.random() < 0.5:
        values[-1, 0], rows[-1][0] = np.nan, random.choice(["NA", "NaN", "#N/A"])

    text = io.StringIO()
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = random.choice(["", separator]) + random.choice(["\n", "\n\n"])
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n")
    writer.writerows([names, *rows] if names else rows)
    title = random.choice(["", "Results\n\n", "# made in 2 hours by the new solver\n"])
    lines = (title + text.getvalue().replace("\n", ending)).replace(
        "\n", random.choice(["\n", "\r\n", "\r"])
    )
    encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    # With no names, "1,5;2,5" and "1,5 2,5" stay clear, but "1,234" alone needs to be told.
    is_doubtful = notation is repr and any(cell[-4:-3] in ",." for row in rows for cell in row)
    decimal = ("," if marks else ".") if is_doubtful else None
    return lines.encode(encoding), decimal, names, values


def test_text_reads_back_equal(read):
    for seed in range(300):
        data, decimal, names, values = any_written_table(Random(seed))
        table = read(data, decimal=decimal)
        np.testing.assert_array_equal(table.frame, values, err_msg=repr(data))
        assert table.names == (names or [f"column {i + 1}" for i in range(values.shape[1])]), data


def binary_forms(frame):
    files = [io.BytesIO() for _ in range(3)]
    frame.to_excel(files[0], index=False, engine="openpyxl")
    np.save(files[1], frame.to_numpy())
    np.savez(files[2], **frame)
    return [file.getvalue() for file in files]


def test_workbooks_and_arrays_read_back_equal(read):
    for seed in range(15):
        values = any_matrix(Random(seed))
        for data in binary_forms(pd.DataFrame(values).add_prefix("x")):
            # openpyxl writes 16 digits.
            np.testing.assert_allclose(read(data).frame, values, rtol=1e-15)


NUMBER_PIECES = ["1", "25", "025", "250", "1250", ",250", " 250", "'250", ".", ".5", ",", "-", "D"]


def test_later_blocks_read_a_cell_as_the_first_does(read, monkeypatch):
    """From the second block on, pandas is given plain numbers and the words seen so far."""
    monkeypatch.setattr(columns, "_FIRST_BLOCK_ROWS", 2)
    for seed in range(60):
        random = Random(seed)
        separator, decimal = random.choice(",;\t "), random.choice(".,")
        odd = ["".join(random.choices(NUMBER_PIECES, k=random.randint(1, 4))) for _ in range(30)]
        plain = ["1,250.5", "failed", "7", "8", "failed"]
        rows = [[cell] * 30 for cell in plain] + [[cell.rstrip(".") or "1" for cell in odd]]
        rows = [[c.translate(SWAP_MARKS if decimal == "," else {}) for c in row] for row in rows]
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows([[f"x{i}" for i in range(30)], *rows])
        table = read(text.getvalue(), decimal=decimal)
        expected = np.array([[parse_number(cell, decimal) for cell in row] for row in rows], float)
        expected[np.isinf(expected)] = np.nan
        np.testing.assert_array_equal(table.frame, expected, err_msg=str(rows[-1]))
        assert sum('"failed"' in note and "lines 3, 6" in note for note in table.notes) == 30


PIECES = [*'01,;.\t "\n\n\r#%-e\x00xé|$!', "NA", "1,2\n", "1 2\n", "x,y\n", "\ufeff", "Total"]
PIECES += ["sep=;", "VARIABLES = ", "failed"]
ORIGINALS = binary_forms(pd.DataFrame({"x": [1.0, 2.0], "y": [3.0, 4.0]}))


def any_bytes(random):
    kind = random.randrange(5)
    if kind == 0:
        return random.randbytes(random.randint(0, 40))
    if kind < 3:
        return "".join(random.choices(PIECES, k=random.randint(4, 30))).encode()
    data = bytearray(random.choice(ORIGINALS) if kind == 3 else any_written_table(random)[0])
    for _ in range(random.randint(1, 4)):
        data[random.randrange(len(data))] = random.randrange(256)
    return bytes(data)


def test_any_bytes_give_a_table_or_an_input_error(read):
    for seed in range(600):
        try:
            table = read(any_bytes(Random(seed)))
        except lg.InputError as error:
            message = str(error)
        else:
            message = table.notes[0]
            assert len(table.frame) == len(table.lines) > 0
            assert table.frame.columns.is_unique
            assert not np.isinf(table.frame[table.number_names].to_numpy(float)).any()
        assert message.isprintable()
