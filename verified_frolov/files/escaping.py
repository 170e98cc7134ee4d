"""Users' text as it must be written in each format, so that it shows as it was typed."""

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    # TeX's usual fonts have other signs in these places.
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    # The braces prevent dashes and curly double quotes, and options of the line break before.
    **{character: "{" + character + "}" for character in "-'`[*"},
}
_ACCENTED = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"  # that pdflatex can set
_FORMULA_STARTS = tuple("=+-@")


def _spelled_out(character: str) -> str:
    """A character as Python writes it in a string, such as \\n or \\u03b1."""
    return character.encode("unicode_escape").decode()


def one_line(text: str) -> str:
    """Text with its line breaks and other control characters spelled out."""
    return "".join(c if c.isprintable() else _spelled_out(c) for c in text)


def latex_text(text: str) -> str:
    """Text for LaTeX with no packages. Letters that its fonts lack are spelled out."""
    plain = "".join(c if c.isascii() or c in _ACCENTED else _spelled_out(c) for c in one_line(text))
    return "".join(_LATEX.get(character, character) for character in plain)


def csv_cell(text: str) -> str:
    """Text as one cell of CSV. An apostrophe keeps a spreadsheet from running it as a formula."""
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    if any(character in text for character in ',"\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text


def plot_label(text: str) -> str:
    """Text for matplotlib, which reads $...$ as mathematics, and hides a label such as _old."""
    text = one_line(text).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text
