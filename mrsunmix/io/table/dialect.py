"""Which separator and decimal mark a text table uses."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.reader import NotDataError, ambiguous
from mrsunmix.io.table.sheet import parse_number

SPACES = " "
DECIMAL_MARKS = {"point": ".", "comma": ","}

# Earlier ones win ties. A tab comes before spaces because only it can show an empty cell.
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_LINES_SAMPLED, _CHARACTERS_SAMPLED = 40, 300
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+!)|//|%(?![A-Za-z]\b)|!)+ ?")
_QUOTED_OR_WORD = re.compile(r'"([^"]*)"|(\S+)')
# Words up to the first number, or up to a wider gap if they end in a whole one: "Mixture 2  0.5".
_LEADING_LABEL = re.compile(
    r"\s*([^\W\d]\S*(?: [^\W\d]\S*){0,5}(?: \d{1,4}(?=\s\s|\t))?)\s+(?=[-+.]?\d)"
)
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Dialect:
    """`width` is the usual number of cells. `has_comments` is false where rows are named #1, #2."""

    separator: str
    decimal: str = "."
    width: int = 0
    has_comments: bool = True

    def without_comment_mark(self, line: str) -> tuple[str, bool]:
        mark = _COMMENT.match(line) if self.has_comments else None
        return (line[mark.end() :], True) if mark else (line, False)

    def split(self, line: str) -> list[str]:
        line = line.rstrip("\n\x1a\0")
        if self.separator == SPACES:
            return self._split_at_spaces(line)
        if '"' not in line:
            return line.split(self.separator)
        try:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return line.split(self.separator)
        return [cell[2:-1] if cell.startswith('="') else cell for cell in cells]

    def _split_at_spaces(self, line: str) -> list[str]:
        if '"' in line:
            return [quoted or word for quoted, word in _QUOTED_OR_WORD.findall(line)]
        if label := _LEADING_LABEL.match(line):
            words = [label[1], *line[label.end() :].split()]
            if len(words) == self.width or not self.width:
                return words
        words = line.split()
        if len(words) <= self.width or not self.width:
            return words
        # Too many words: names have spaces in them.
        columns = re.split(r"\s{2,}|\t", line.strip())
        if self.width - 1 <= len(columns) <= self.width and len(columns) > 1:
            return columns
        return _rejoined(words, self.width, self.decimal)


def detect_dialect(lines: Sequence[str], name: str, decimal: str | None) -> Dialect:
    """The dialect under which most of a sample of lines reads as numbers."""
    sample = _sample(lines)
    is_comment = [bool(_COMMENT.match(line)) for line in sample]
    plain = [line for line, comment in zip(sample, is_comment, strict=True) if not comment]
    has_comments = len(plain) > 1 or not any(is_comment)
    sample = plain if has_comments else sample
    marks = DECIMAL_MARKS.get(decimal or "", ".,")
    present = set("".join(line[:_CHARACTERS_SAMPLED] for line in sample)) | {SPACES, marks[0]}
    # A single column is split at tabs, so that the words of its heading stay together.
    separators = [mark for mark in _SEPARATORS if mark in present or mark == "\t"]
    candidates = [Dialect(one, mark) for one in separators for mark in marks if mark in present]
    scores = [sum(_score(line, dialect) for line in sample) for dialect in candidates]
    if not any(scores):
        raise NotDataError(
            f"{name} holds no table of numbers. Export the spectra as CSV, with one a column."
        )
    # Titles can favour a wrong separator slightly, so near ties go to the earlier one.
    separator = next(
        dialect.separator
        for dialect, score in zip(candidates, scores, strict=True)
        if score >= 0.97 * max(scores)
    )
    rows = [Dialect(separator).split(line[:_CHARACTERS_SAMPLED]) for line in sample]
    if separator == "," and _are_halves(rows):
        raise UnmixError(
            f"{name} seems to use commas both between numbers and as their decimal mark. Export "
            "it again with semicolons, or with decimal points."
        )
    mark = marks if decimal else decimal_mark(rows, separator, name)
    width = _usual_width(sample, mark) if separator == SPACES else 0
    return Dialect(separator, mark, width, has_comments)


def _sample(lines: Sequence[str]) -> list[str]:
    """One of each few lines that is not blank, spread through the file."""
    step = max(1, len(lines) // _LINES_SAMPLED)
    stretches = (lines[start : start + min(step, 8)] for start in range(0, len(lines), step))
    firsts = (next((line for line in stretch if not line.isspace()), "") for stretch in stretches)
    return [line for line in firsts if line]


def _score(line: str, dialect: Dialect) -> int:
    """The digits that lie in numeric cells. One long cell, as in 1,234,567, counts a bit less."""
    cells = dialect.split(line[:_CHARACTERS_SAMPLED])
    if len(line) > _CHARACTERS_SAMPLED:
        cells = cells[:-1]
    numbers = [cell for cell in cells if parse_number(cell.strip(), dialect.decimal) is not None]
    digits = sum(map(str.isdigit, "".join(numbers)))
    is_lone_group = len(cells) == 1 and re.search(r"\d[ ,]\d", line)
    return digits * 9 if is_lone_group else digits * 10


def _are_halves(rows: Sequence[Sequence[str]]) -> bool:
    """Whether cells such as 0168 are the decimals of the cell before them."""
    numeric = [cells for cells in rows if re.fullmatch(r"[-\d]+", "".join(cells))]
    padded = [sum(bool(re.fullmatch(r"0\d+", cell)) for cell in cells[1:]) for cells in numeric]
    return sum(padded) > 2 and len({len(cell) for cells in numeric for cell in cells}) > 2


def decimal_mark(rows: Sequence[Sequence[str]], separator: str, name: str) -> str:
    """By the cells that can be read only one way. Asks if there are none, and it matters."""
    votes: Counter[str] = Counter()
    doubtful: dict[str, str] = {}
    has_bare_integers = False
    for cells in rows:
        numeric = [cell for cell in map(str.strip, cells) if _is_number_either_way(cell)]
        for cell in numeric if 2 * len(numeric) >= len(cells) else ():
            marks = re.sub(r"[^.,]", "", cell)
            if _COULD_BE_THOUSANDS.fullmatch(cell):
                doubtful[marks] = cell
            elif not marks:
                has_bare_integers |= len(cell) <= 3
            elif marks.count(marks[-1]) == 1:
                votes[marks[-1]] += 1
            else:
                votes["." if marks[-1] == "," else ","] += 1
    if votes:
        return votes.most_common(1)[0][0]
    if "," in doubtful and separator not in ",;":
        raise _ask_decimal(name, doubtful[","], "point" if has_bare_integers else "comma")
    if "." in doubtful and separator == ";" and has_bare_integers:
        raise _ask_decimal(name, doubtful["."], "point")
    return "," if "," in doubtful and separator == ";" else "."


def _is_number_either_way(cell: str) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def _ask_decimal(name: str, cell: str, guess: str) -> Exception:
    choices = tuple(
        (word, f"A {word}: {cell} is {parse_number(cell, mark):g}")
        for word, mark in DECIMAL_MARKS.items()
    )
    return ambiguous(
        f"In {name}, {cell} could have a decimal mark or a thousands mark.",
        Question("decimal", "Which is the decimal mark?", choices, guess),
    )


def _usual_width(sample: Sequence[str], decimal: str) -> int:
    """Of the lines that are mostly numbers, when split at spaces."""
    widths: Counter[int] = Counter()
    for line in sample[::2] if len(sample) > 20 else sample:
        words = Dialect(SPACES).split(line)
        texts = [place for place, word in enumerate(words) if parse_number(word, decimal) is None]
        if 2 * len(texts) < len(words):
            widths[len(words)] += len(words)
    return widths.most_common(1)[0][0] if widths else 0


def _rejoined(words: list[str], width: int, decimal: str) -> list[str]:
    """Headings such as `ppm Sample 1 Sample 2`, where every name has as many words."""
    for lead in range(1, 4):
        size, rest = divmod(len(words) - lead, max(width - 1, 1))
        if (
            size > 1
            and not rest
            and all(parse_number(w, decimal) is None for w in words[lead::size])
        ):
            names = (words[start : start + size] for start in range(lead, len(words), size))
            return [" ".join(words[:lead]), *map(" ".join, names)]
    return words
