"""The colours and type of the Material widgets."""

TYPE = {"fontSize": 13, "button": {"textTransform": "none"}}
THEME = {
    "light": {"palette": {"primary": {"main": "#1769aa"}}, "typography": TYPE},
    "dark": {"palette": {"primary": {"main": "#6db5f0"}}, "typography": TYPE},
}
