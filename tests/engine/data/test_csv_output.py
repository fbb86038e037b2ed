import csv
import io

import numpy as np
import pytest

from lagp_engine.data.csv_output import beside_inputs, csv_bytes, write_csv


def rows_of(columns):
    return list(csv.reader(io.StringIO(csv_bytes(columns).decode(), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1+1", " =1+1"])
def test_neither_names_nor_words_are_formulas(text):
    assert rows_of({text: [text], "n": [-1.5]}) == [[f"'{text}", "n"], [f"'{text}", "-1.5"]]


@pytest.mark.parametrize("separator", [";", "\t"])
def test_another_separator_cannot_split_off_a_formula(separator):
    assert f'"a{separator}=1+1"' in csv_bytes({f"a{separator}=1+1": [1.0]}).decode()


def test_numbers_keep_every_digit_and_nan_is_empty(read):
    values = np.random.default_rng(0).normal(size=25_000)
    values[3] = np.nan
    data = csv_bytes({"row": np.arange(len(values)), "value": values})
    assert data.splitlines()[4] == b"3,"
    np.testing.assert_array_equal(read(data).frame["value"], values)


def test_an_input_does_not_take_the_place_of_a_result():
    columns = beside_inputs(["theta", "theta_input"], [[1, 2]], {"theta": [3]})
    assert rows_of(columns) == [["theta_input_input", "theta_input", "theta"], ["1", "2", "3"]]


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(ValueError, match="shorter"):
        write_csv(path, {"a": np.zeros(20_000), "b": np.zeros(15_000)})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
