"""Typed expressions against NumPy's and Python's own, their mistakes, and their limits."""

import pickle
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lagp_engine import InputError
from lagp_engine.data import from_formula, parse_ranges
from lagp_engine.data.expressions import BLOCK, MAX_DEPTH, MAX_LENGTH, MAX_OPERATIONS, Expression
from lagp_engine.data.tokens import ExpressionError

NAMES = ("a", "b", "flow rate")
POINTS = np.random.default_rng(0).uniform(-2, 2, (40, 3))
a, b, rate = POINTS.T


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sin(3*a) * exp(-b^2)", np.sin(3 * a) * np.exp(-(b**2))),
        ("2^3**2 - 2^-a", 512 - 2**-a),
        ("a − b - 1.5e-1 / .5 / 2.", a - b - 0.15),
        ("`flow rate` × pi + e", rate * np.pi + np.e),
        ("min(a, b, 0) + max(a, abs(b))", POINTS[:, :2].min(1).clip(max=0) + np.maximum(a, abs(b))),
        ("-1 < a <= b < 1", (a > -1) & (a <= b) & (b < 1)),
        ("not a > 0 or b > 0 and a + 1 ≥ b", ~(a > 0) | ((b > 0) & (a + 1 >= b))),
        ("a > 0 and log(a) < 0", (a > 0) & (a < 1)),
        ("a <= 0 or log(a) < 0", a < 1),
        ("sqrt(a) > 1", np.where(a < 0, np.nan, a > 1)),
        ("if(a < 0, mod(a, 1), sqrt(a))", np.where(a < 0, a % 1, np.sqrt(abs(a)))),
        ("9^9^9^9", np.full(40, np.inf)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_values(text, expected):
    assert_allclose(Expression(text, NAMES)(POINTS), expected.astype(float), rtol=1e-14)


def test_an_input_hides_a_constant_and_may_share_a_functions_name():
    expression = Expression("e + exp(exp)", ("unused", "e", "exp"))
    many = np.random.default_rng(0).random((BLOCK + 3, 3))
    assert_allclose(expression(many), many[:, 1] + np.exp(many[:, 2]))
    assert expression.used_names == ("e", "exp")


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("", 1),
        ("a +", 4),
        ("2a", 2),
        ("a(b)", 2),
        ("a + c", 5),
        ("sinn(a)", 1),
        ("1 + sin(a, b)", 5),
        ("max(a)", 1),
        ("2 * (a + b", 5),
        ("a + b)", 6),
        ("a = b", 3),
        ("`flow rate", 1),
        ("a + 1e999", 5),
        ("a.real", 2),
        ("__import__('os')", 1),
        ("a" + " " * MAX_LENGTH, MAX_LENGTH + 1),
        ("(" * 400 + "a" + ")" * 400, MAX_DEPTH + 1),
        ("-" * 900 + "a", MAX_DEPTH + 1),
        ("a" + "+a" * (MAX_OPERATIONS + 1), 2 * MAX_OPERATIONS + 4),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_mistake_has_its_position(text, position):
    with pytest.raises(ExpressionError, match=rf"\b{position}\b") as caught:
        Expression(text, NAMES)
    assert caught.value.position == position


def test_chained_comparisons_cannot_double_their_way_past_the_cost():
    with pytest.raises(ExpressionError, match=str(MAX_OPERATIONS)):
        Expression("0<(" * 15 + "a" + ")<1" * 15, NAMES)


def test_fuzzed_text_is_refused_with_a_position_or_means_what_it_does_in_python():
    rng, agreed = random.Random(0), 0
    operands = ["a", "b", "2.", ".5", "(a - 1.)", "abs(b)", "- a", "max(a, b)"]
    operators = ["+", "-", "*", "/", "**", "<", ">=", "!="]
    junk = [*"(),`'\\.\0²é٣=", "not", "1e", "if(", "\ud800"]
    for _ in range(3000):
        words = [rng.choice(operators if i % 2 else operands) for i in range(rng.randrange(1, 12))]
        spoilers = rng.choices(junk, k=rng.choice([0, 0, 1, 3]))
        for spoiler in spoilers:
            words.insert(rng.randrange(len(words) + 1), spoiler)
        text, mistake = " ".join(words), None
        try:
            [value] = Expression(text, NAMES)(POINTS[:1])
        except ExpressionError as error:
            mistake = error
        if mistake:
            assert spoilers or words[-1] in operators, text
            assert 1 <= mistake.position <= len(text) + 1
            assert str(mistake).isprintable()
        elif not spoilers and np.isfinite(value):
            with np.errstate(all="ignore"):
                assert value == pytest.approx(float(eval(text, {"a": a[0], "b": b[0]}))), text
            agreed += 1
    assert agreed > 500


def test_a_formula_is_a_test_function_on_its_own_box():
    ranges = {"y": (10, 20), "x": (-1, 0)}
    function = from_formula("y + x^2", ranges)
    X, y = function.design("grid", 9)
    assert_array_equal([X.min(axis=0), X.max(axis=0)], [[10, -1], [20, 0]])
    assert_array_equal(y, X[:, 0] + X[:, 1] ** 2)
    assert_array_equal(function.over([[0, 0], [3, 7]]), [11, 20])
    assert (function.location, function.response_name) == ((15, -0.5), "f")
    copy = pickle.loads(pickle.dumps(function))
    assert {copy} == {from_formula("y + x^2", ranges)}
    assert_array_equal(copy(X), y)


def test_a_value_that_is_not_finite_names_its_point():
    with pytest.raises(InputError, match=r"a = 0, b = 2\b"):
        from_formula("log(a + 2 - b)", {"a": (0, 1), "b": (1, 2)})
    with pytest.raises(InputError, match=r"a = 0\.3\b"):
        from_formula("1 / (a - 0.3)", {"a": (0, 1)})([0.1, 0.3])


@pytest.mark.parametrize(
    "ranges",
    [
        {},
        [(0, 1)],
        {f"x{i}": (0, 1) for i in range(21)},
        *({name: (0, 1)} for name in (3, "", "a\n", "a" * 41)),
        *({"a": ends} for ends in [(1, 1), (1, 0), (0, np.nan), (0, 1e300), (1, 1 + 1e-13)]),
        *({"a": ends} for ends in [1, "01", (0, 1, 2), (0, None)]),
    ],
)
def test_bad_ranges_are_refused(ranges):
    with pytest.raises(InputError):
        from_formula("1", ranges)


def test_ranges_as_text():
    found = parse_ranges("a=0:1,`b, c` = -pi : 2*pi, ")
    assert found == {"a": (0, 1), "b, c": (-np.pi, 2 * np.pi)}
    for text in ("", "a", "a=0,1", "a=0:1 b=0:1", "a=0:1, a=0:2", "a=0:b", "a=0:1" + " " * 1000):
        with pytest.raises(InputError):
            parse_ranges(text)
