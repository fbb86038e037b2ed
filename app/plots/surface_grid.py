"""The figures of a surface, alone or beside a pinned one, in the order of their grid."""

from dataclasses import replace

from ..analyses.surface import Surface
from .figure import Figure
from .style import METHOD_COLOURS, plain_label
from .surface_curves import Side, quantity_curves, theta_histogram
from .surface_maps import Marks, colour_limits, difference_map, quantity_map, values_of

QUANTITIES = ("mean", "error", "sd", "log_theta")
SECOND_COLOUR = "#8e6bd8"  # of a pinned surface whose method is the current one too
_TITLES = {"mean": "Mean", "error": "Error", "sd": "SD", "log_theta": "Local log θ", "size": "n(x)"}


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
        clim = colour_limits(name, [values_of(surface, name)])
        maps.append(
            quantity_map(f"map-{name}", _long_title(surface, name), surface, name, clim, marks)
        )
    slices = [_slice(sides, name, marks) for name in QUANTITIES[:3]]
    return [*maps[:4], *slices, *maps[4:], theta_histogram(sides)]


def compared_figures(surface: Surface, pinned: Surface, marks: Marks, top: str) -> list[Figure]:
    """A row for each quantity: both maps on one scale, their difference, and both slices."""
    colour = SECOND_COLOUR if pinned.method == surface.method else METHOD_COLOURS[pinned.method]
    sides = [Side(pinned, colour, "pinned"), Side(surface, METHOD_COLOURS[surface.method], "now")]
    quantities = list(dict.fromkeys([top, "error", "sd", *QUANTITIES]))
    quantities += ["size"] * (surface.sizes_vary or pinned.sizes_vary)
    if len(surface.plane.axes) == 1:
        return _over_one_input(sides, quantities, marks)
    figures = []
    for name in quantities:
        clim = colour_limits(name, [values_of(side.surface, name) for side in sides])
        title, before = _title(surface, name), _title(pinned, name)
        shared = "log θ" if name == "log_theta" and title != before else title
        size = f"|{title}|" if name == "error" else shared
        figures += [
            quantity_map(f"pinned-{name}", f"{before}, pinned", pinned, name, clim, marks),
            quantity_map(f"map-{name}", f"{title}, now", surface, name, clim, marks),
        ]
        if name == "log_theta" and not surface.measures_theta_like(pinned):
            figures.append(replace(theta_histogram(sides), span=2))
            continue
        figures += [
            difference_map(f"change-{name}", f"{size}, now − pinned", surface, pinned, name, marks),
            theta_histogram(sides) if name == "log_theta" else _slice(sides, name, marks),
        ]
    return figures


def _over_one_input(sides: list[Side], quantities: list[str], marks: Marks) -> list[Figure]:
    surface, marks = sides[-1].surface, replace(marks, along=0)
    curves = [
        quantity_curves(f"curve-{name}", _long_title(surface, name), sides, name, marks)
        for name in quantities
    ]
    if len(sides) > 1:  # What is true of the present θ need not be of the pinned one.
        curves[quantities.index("log_theta")].title = "θ, pinned and now"
    curves[0].span = 2
    return [*curves, theta_histogram(sides)]


def _slice(sides: list[Side], quantity: str, marks: Marks) -> Figure:
    surface, held = sides[-1].surface, 1 - marks.along
    plane, title = surface.plane, "All residuals"
    if quantity in surface.values:
        level = plane.rounded(held, float(plane.centres(held)[marks.line(plane)]))
        title = f"{_TITLES[quantity]} at {plain_label(surface.axis_names[held], 9)} = {level:.12g}"
    return quantity_curves(f"slice-{quantity}", title, sides, quantity, marks)


def _title(surface: Surface, quantity: str) -> str:
    if quantity == "log_theta" and surface.request.design_theta:
        return "Designs’ own log θ"
    if quantity == "log_theta" and surface.has_one_theta:
        return "Anchors’ log θ"
    if quantity == "log_theta" and surface.theta_of is not None:
        return f"log θ of {plain_label(surface.data.input_names[surface.theta_of], 9)}"
    return _TITLES[quantity] if quantity in surface.values else "Residuals"


def _long_title(surface: Surface, quantity: str) -> str:
    if quantity not in surface.values:
        tested = surface.residuals is not None and not surface.residuals.left_out
        return "Test residuals" if tested else "Leave-one-out residuals"
    thetas = surface.values["theta"]
    is_plain = surface.theta_of is None and not surface.request.design_theta
    if quantity == "log_theta" and is_plain and thetas.min() == thetas.max():
        return f"log θ (θ = {thetas[0]:.3g} everywhere)"
    titles = {"sd": "Standard deviation", "size": "Design size n(x)"}
    titles["mean"] = f"Mean of {plain_label(surface.data.response_name, 12)}"
    return titles.get(quantity, _title(surface, quantity))
