"""The figures of a surface, alone or beside a pinned one, in the order of their grid."""

from dataclasses import replace

from ..analyses.surface import Surface
from ..session.provenance import NOW, PINNED
from .figure import Figure
from .sides import Side
from .style import METHOD_COLOURS, centre_word, distinct_labels, plain_label
from .surface_curves import quantity_curves, theta_histogram
from .surface_maps import (
    Marks,
    colour_limits,
    difference_map,
    goes_by_ratio,
    quantity_map,
    values_of,
)

QUANTITIES = ("mean", "error", "sd", "log_theta")
SECOND_COLOUR = "#8e6bd8"  # of a pinned surface whose method is the current one too
_TITLES = {"error": "Error", "sd": "SD", "log_theta": "Local log θ", "size": "n(x)"}
_IN_COMMON = {"mean": "Prediction", "log_theta": "log θ"}  # where two surfaces’ titles differ


def columns_for(axes: tuple[int, ...]) -> int:
    return 4 if len(axes) == 2 else 3


def surface_figures(surface: Surface, marks: Marks) -> list[Figure]:
    """Each map has its slice beneath it, and that of θ its histogram."""
    sides = [Side(surface, METHOD_COLOURS[surface.method])]
    quantities = [*QUANTITIES, *["size"] * surface.sizes_vary]
    if len(surface.plane.axes) == 1:
        return _over_one_input(sides, quantities, marks)
    maps = []
    for name in quantities:
        clim = colour_limits(name, [values_of(surface, name, goes_by_ratio(sides))])
        is_ratio = name not in surface.values and goes_by_ratio(sides)
        title = "log(actual ÷ predicted)" if is_ratio else _long_title(surface, name)
        maps.append(quantity_map(f"map-{name}", title, sides, name, clim, marks))
    slices = [_slice(sides, name, marks) for name in QUANTITIES[:3]]
    return [*maps[:4], *slices, *maps[4:], theta_histogram(sides)]


def compared_figures(surface: Surface, pinned: Surface, marks: Marks, top: str) -> list[Figure]:
    """A row for each quantity: both maps on one scale, their difference, and both slices."""
    colour = SECOND_COLOUR if pinned.method == surface.method else METHOD_COLOURS[pinned.method]
    sides = [Side(pinned, colour, PINNED), Side(surface, METHOD_COLOURS[surface.method], NOW)]
    quantities = list(dict.fromkeys([top, "error", "sd", *QUANTITIES]))
    quantities += ["size"] * (surface.sizes_vary or pinned.sizes_vary)
    if len(surface.plane.axes) == 1:
        return _over_one_input(sides, quantities, marks)
    figures = []
    for name in quantities:
        is_alike = name != "log_theta" or surface.measures_theta_like(pinned)
        title, before = _title(surface, name), _title(pinned, name)
        for first, prefix, words in ((sides, PINNED, before), (sides[::-1], "map", title)):
            scaled = first if is_alike else first[:1]
            clim = colour_limits(name, [values_of(side.surface, name) for side in scaled])
            heading = f"{words}, {first[0].label}"
            figures.append(quantity_map(f"{prefix}-{name}", heading, first, name, clim, marks))
        if not is_alike:
            figures += _theta_histograms(sides)
            continue
        size = f"|{title}|" if name == "error" else _shared_title(sides, name)
        figures += [
            difference_map(f"change-{name}", f"{size}, now − pinned", sides[::-1], name, marks),
            theta_histogram(sides) if name == "log_theta" else _slice(sides, name, marks),
        ]
    return figures


def _theta_histograms(sides: list[Side]) -> list[Figure]:
    """θ in two different units does not share an axis."""
    if sides[0].surface.measures_theta_like(sides[-1].surface):
        return [theta_histogram(sides)]
    return [_alone(theta_histogram([side]), side) for side in sides]


def _alone(figure: Figure, side: Side) -> Figure:
    return replace(
        figure, name=f"{figure.name}-{side.label}", title=f"{figure.title}, {side.label}"
    )


def _over_one_input(sides: list[Side], quantities: list[str], marks: Marks) -> list[Figure]:
    surface, marks = sides[-1].surface, replace(marks, along=0)
    curves = [
        quantity_curves(f"curve-{name}", _long_title(surface, name), sides, name, marks)
        for name in quantities
    ]
    of_theta = quantities.index("log_theta")
    if not surface.measures_theta_like(sides[0].surface):
        curves[of_theta : of_theta + 1] = [
            _alone(quantity_curves("curve-log_theta", "θ", [side], "log_theta", marks), side)
            for side in sides
        ]
    elif len(sides) > 1:  # What is true of the present θ need not be of the pinned one.
        curves[of_theta].title = "θ, pinned and now"
    curves[0].span = 2
    return [*curves, *_theta_histograms(sides)]


def _slice(sides: list[Side], quantity: str, marks: Marks) -> Figure:
    surface, held = sides[-1].surface, 1 - marks.along
    plane, title = surface.plane, "All residuals"
    if quantity in surface.values:
        line = marks.line(plane)
        if plane.levels[held]:
            level = distinct_labels(plane.levels[held], 18)[line]
        else:
            value = plane.rounded(held, float(plane.centres(held)[line]))
            level = f"{distinct_labels(surface.axis_names, 9)[held]} = {value:.12g}"
        title = f"{_shared_title(sides, quantity)} at {level}"
    return quantity_curves(f"slice-{quantity}", title, sides, quantity, marks)


def _title(surface: Surface, quantity: str) -> str:
    if quantity == "mean":
        return centre_word(surface.log_response).capitalize()
    if quantity == "log_theta" and surface.request.design_theta:
        return "Designs’ own log θ"
    if quantity == "log_theta" and surface.has_one_theta:
        return "Anchors’ log θ"
    if quantity == "log_theta" and surface.theta_of is not None:
        return f"log θ of {plain_label(surface.data.input_names[surface.theta_of], 9)}"
    return _TITLES[quantity] if quantity in surface.values else "Residuals"


def _shared_title(sides: list[Side], quantity: str) -> str:
    first, last = (_title(sides[place].surface, quantity) for place in (0, -1))
    return last if first == last else _IN_COMMON.get(quantity, last)


def _long_title(surface: Surface, quantity: str) -> str:
    if quantity not in surface.values:
        return f"{surface.residuals.title} residuals" if surface.residuals else "Residuals"
    thetas = surface.values["theta"]
    is_plain = surface.theta_of is None and not surface.request.design_theta
    if quantity == "log_theta" and is_plain and thetas.min() == thetas.max():
        return f"log θ (θ = {thetas[0]:.3g} everywhere)"
    titles = {"sd": "Standard deviation", "size": "Design size n(x)"}
    titles["mean"] = f"{_title(surface, 'mean')} of {plain_label(surface.data.response_name, 12)}"
    return titles.get(quantity, _title(surface, quantity))
