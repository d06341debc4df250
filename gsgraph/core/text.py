"""Numbers and users' words, made fit to print."""

import re
import reprlib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

# Control characters, direction overrides, surrogates and the two code points that XML forbids.
_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
_LAST_WORD = re.compile(r"(?<=[ ,])[^ ,]+$")
_FIRST_WORD = re.compile(r"[^ ,]{1,12}(?=[ ,])")


def digits(number: int) -> str:
    """Write an integer of any size in decimal, where `str` refuses one of over 4,300 digits."""
    return format(Decimal(number), "f")


def format_count(number: int) -> str:
    """Write a count in full if it is short, and else in scientific notation."""
    return f"{number:,}" if number < 10**15 else f"about {Decimal(number):.3e}"


def plural(number: int, noun: str, nouns: str = "") -> str:
    """Write a count with its noun. `nouns` is the plural, if adding "s" does not make it."""
    return f"{format_count(number)} {noun if number == 1 else nouns or noun + 's'}"


def printable(text: str) -> str:
    """Escape the characters that a terminal or an XML parser would act on."""
    return re.sub(_UNPRINTABLE, lambda match: ascii(match[0])[1:-1], text)


def escape_formula(text: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would run as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def shorten(text: str, width: int) -> str:
    """Leave out the middle of `text` if it is longer than `width`."""
    if len(text) <= width:
        return text
    # Half of a number would read as another number, so cut beside a separator that is near.
    head, tail = text[: width * 2 // 3], text[-(width // 3 - 1) :]
    if last := _LAST_WORD.search(head, len(head) - 12):
        head = head[: last.start()]
    if first := _FIRST_WORD.match(tail):
        tail = tail[first.end() :]
    return f"{head}…{tail}"


def quote_value(value: object) -> str:
    """Quote a user's value for an error message, briefly whatever its size or depth."""
    if isinstance(value, str):
        return repr(shorten(value, 60))
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    short = reprlib.Repr()
    short.maxlist = short.maxtuple = 12
    short.maxlevel = 3
    return short.repr(value)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a hint that names the nearest known word, or "" if none is near."""
    from difflib import get_close_matches

    spellings = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold()[:100], spellings, n=1)
    return f" (did you mean {spellings[near[0]]!r}?)" if near else ""


def format_float(number: float) -> str:
    """Write the shortest decimal that is exactly this float, with no `.0`."""
    return repr(number).removesuffix(".0")


def shell_quote(value: str) -> str:
    """Quote a value that a message suggests, so that it can be pasted into a shell."""
    from shlex import quote

    return quote(value)


def format_choices(values: Iterable[str], most: int = 30) -> str:
    """List up to `most` values to choose from. Each is whole, so that it can be pasted."""
    texts = list(values)
    return ", ".join(map(shell_quote, texts[:most])) + and_more(len(texts) - most)


def format_names(names: Sequence[str], width: int = 80) -> str:
    """List as many names as fit in `width`, and at least one."""
    ends = accumulate(len(name) + 1 for name in names[:width])
    shown = max(1, sum(end <= width for end in ends))
    return " ".join(names[:shown]) + and_more(len(names) - shown)


def and_more(left_out: int) -> str:
    """Return the words that end a list that was cut short, or "" if it was not."""
    return f" and {left_out:,} more" if left_out > 0 else ""


def flag_of(option: str) -> str:
    """Return an option of the library as the command spells it."""
    return f"--{option.replace('_', '-')}"


def as_html(lines: Iterable[str], heads: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Write paragraphs and a table, without the columns that are all None."""
    from html import escape

    def text_of(value: object) -> str:
        if value is None:
            return ""
        if isinstance(value, float):
            return f"{value:.4g}"
        return format_count(value) if type(value) is int else str(value)

    def in_tags(tag: str, values: Iterable[object]) -> str:
        return "".join(f"<{tag}>{escape(printable(text_of(value)))}</{tag}>" for value in values)

    if not rows:
        return in_tags("p", lines)
    used = [i for i in range(len(heads)) if any(row[i] is not None for row in rows)]
    header = f"<tr>{in_tags('th', (heads[i] for i in used))}</tr>"
    body = "".join(f"<tr>{in_tags('td', (row[i] for i in used))}</tr>" for row in rows)
    return f"{in_tags('p', lines)}<table>{header}{body}</table>"


def format_number(number: float) -> str:
    """Write a large or whole number below a million in full, and any other to four digits."""
    whole = abs(number) < 1e6 and (number == int(number) or abs(number) >= 1000)
    return f"{number:,.0f}" if whole else f"{number:.4g}"


def format_mean(mean: float) -> str:
    """Write a mean to one decimal, but never as 0 if it is not."""
    return f"{mean:,.1f}" if mean >= 0.1 else f"{mean:.1g}"


def floor_to_two_digits(number: float) -> int:
    """Round down to a whole number with two significant digits."""
    unit = 10 ** max(len(str(int(number))) - 2, 0)
    return int(number // unit * unit)


def percent(share: Fraction | float, figures: int = 4) -> str:
    """Write a share to so many digits, but never as 0% or 100% if it is not."""
    top, bottom = share.as_integer_ratio()
    exact = 100 * Decimal(top) / bottom
    text = f"{float(exact) or exact:.{figures}g}" if share else "0"
    short = share < 1 if isinstance(share, Fraction) else share < 1 - 1e-12
    return "just under 100%" if short and Decimal(text) == 100 else f"{text}%"


def with_share(part: int, whole: int) -> str:
    """Write a count, and in brackets its share of the whole."""
    return f"{part:,} ({percent(part / whole, 3)})"


def with_others(name: str, others: int) -> str:
    """Return a name that stands for a group, such as "human +3"."""
    return f"{name} +{others:,}" if others else name


def valid_unicode(text: str) -> str:
    """Replace the bytes of a file name or an argument that were not UTF-8, so it can be stored."""
    return text if text.isascii() else re.sub("[\ud800-\udfff]", "\ufffd", text)
