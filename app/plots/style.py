"""One look for every plot. The page recolours axes, titles and backgrounds for dark mode."""

from collections.abc import Sequence

from bokeh.palettes import RdBu11, Viridis256, interp_palette

# Label, colour and marker. The colours are after Okabe and Ito: told apart by colour-blind readers,
# and legible on white and on black.
_METHODS = {
    "nn": ("NN", "#e08a00", "square"),
    "alc": ("ALC", "#1f86d6", "circle"),
    "mspe": ("MSPE", "#009e73", "triangle"),
    "fisher": ("Fisher", "#cc69a7", "diamond"),
    "template": ("Template", "#8a6d3b", "plus"),
}
METHOD_LABELS, METHOD_COLOURS, METHOD_MARKERS = (
    dict(zip(_METHODS, column, strict=True)) for column in zip(*_METHODS.values(), strict=True)
)
KERNEL_LABELS = {
    "gaussian": "Gaussian",
    "matern52": "Matérn 5/2",
    "matern32": "Matérn 3/2",
    "matern12": "Exponential",
}

NEUTRAL = "#858b93"  # truth, references and data that is only context
ACCENT = "#e5392d"  # the location x, and whatever the visitor placed
WEIGHT_COLOURS = {"positive": "#2b7bba", "negative": "#d95f02"}

# Beside the methods' designs: the player's in the game, and the joint ones of a path.
_JOINT = {"joint": "alc", "joint_nn": "nn"}
DESIGN_LABELS = {**METHOD_LABELS, "you": "You", "joint": "Joint ALC", "joint_nn": "Joint NN"}
DESIGN_COLOURS = {**METHOD_COLOURS, "you": "#d6249f"}
DESIGN_COLOURS |= {name: METHOD_COLOURS[method] for name, method in _JOINT.items()}
DESIGN_MARKERS = {**METHOD_MARKERS, "you": "hex"}
DESIGN_MARKERS |= {name: METHOD_MARKERS[method] for name, method in _JOINT.items()}

FONT = "Roboto, Helvetica, Arial, sans-serif"
THEMES = {  # by whether the page is dark
    False: {"paper": "#ffffff", "ink": "#16191d", "muted": "#5b6168", "rule": "#e4e6ea"},
    True: {"paper": "#121212", "ink": "#f4f6f8", "muted": "#aeb4bb", "rule": "#303236"},
}
# For a CustomJSTickFormatter: 2e−4, where Bokeh would write 2.000e-4 and squeeze the frame.
SHORT_TICKS = """
const [value, size] = [Number(tick.toPrecision(12)), Math.max(...ticks.map(Math.abs))]
if (Math.abs(value) <= size * 1e-10) return "0"
const crowded = Math.abs(ticks[1] - ticks[0]) < size / 1e3 // 1000001, not 1.000001e6
const plain = size >= 1e-3 && (size < 1e6 || crowded)
const text = plain ? String(value) : value.toExponential().replace("e+", "e")
return text.replaceAll("-", "−")
"""

# The body of a function: about `count` round values from `low` to `high`, on a `log` axis or not.
ROUND_TICKS = """
const even = (from, to) => {
  const rough = (to - from) / count
  const sizes = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough)))
  const step = sizes.find((size) => size >= 0.8 * rough)
  const first = Math.ceil(from / step)
  const length = Math.min(Math.floor(to / step) - first + 1, 20) || 0
  return Array.from({length}, (_, i) => (first + i) * step)
}
if (!log || high <= 8 * low) return even(low, high)
const [from, to] = [low, high].map(Math.log10)
const powers = even(from, to).filter(Number.isInteger)
if (powers.length > 2 || to - from > 3) return powers.map((power) => Number(`1e${power}`))
const decades = [0, 1, 2, 3].map((k) => Math.floor(from) + k)
const finer = decades.flatMap((power) => [1, 3].map((digit) => Number(`${digit}e${power}`)))
return finer.filter((at) => at >= low && at <= high)
"""

SEQUENTIAL = Viridis256
DIVERGING = interp_palette(RdBu11, 255)  # for errors; centre it on zero


def plain_label(text: str, longest: int = 32) -> str:
    """A name for an axis or title. Bokeh would typeset what lies between TeX delimiters."""
    text = " ".join(text.split())
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    for delimiter in ("$$", "\\(", "\\["):
        while delimiter in text:
            text = text.replace(delimiter, f"{delimiter[0]}\u200b{delimiter[1]}")
    return text


def distinct_labels(texts: Sequence[str], longest: int) -> list[str]:
    """As `plain_label`; but cut elsewhere, or at last numbered, where two would look alike."""
    texts = [" ".join(text.split()) for text in texts]
    for head in (longest - 1, (longest - 1) // 2, 0):
        tail = longest - 1 - head
        cut = [
            text if len(text) <= longest else f"{text[:head]}…{text[len(text) - tail :]}"
            for text in texts
        ]
        if len(set(cut)) == len(cut):
            return [plain_label(text, longest) for text in cut]
    return [plain_label(f"{place}. {text}", longest) for place, text in enumerate(texts, 1)]


def told_apart(texts: Sequence[str], letters: int) -> list[str]:
    """For a browser, which cuts off their ends: whole, unless they begin with the same letters."""
    are_alike = len({text[:letters] for text in texts}) < len(texts)
    return distinct_labels(texts, letters) if are_alike else list(texts)


def centre_word(log_response: bool) -> str:
    """What a prediction's `mean` is."""
    return "median" if log_response else "mean"
