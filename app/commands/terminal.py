"""Text on its way to a terminal."""


def one_line(text: str) -> str:
    """Also keeps a file's control characters from reaching the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
