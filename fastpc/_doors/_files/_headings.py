"""What the text of a cell says: a value, a name, or the part that its row or column plays."""

import re
from typing import Literal

from fastpc._doors._files._text import to_number

Role = Literal["cost", "profit", "floor", "cap", "rhs", "upper", "total"]
OBJECTIVES, LIMITS = ("cost", "profit"), ("floor", "cap", "rhs")

_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|#?n/?a|null|none|#.*[!?]", re.IGNORECASE)
_MISTYPED = re.compile(r"[-+$€£]?[\d.,' ]+[%€]?")
_MARK = re.compile(r"yes|no|[ynxtf]|[-–<>=≤≥✓]+", re.IGNORECASE)
_CORNER = re.compile(r"|#|id|index|rows?|names?|labels?|no\.?|unnamed: 0", re.IGNORECASE)
_IDENTIFIER = re.compile(
    r"(?i:(.*[ _.-])?(id|key|code|sku|index|nr\.?|no\.)|id[ _].*|.*[ _-](no|number|#))|.*[a-z]I[Dd]"
)
_UNIT = re.compile(r" ?[(\[][^(\[]*[)\]]$| per \w+$|:$")
_ROLES: dict[Role, re.Pattern[str]] = {
    "cost": re.compile(r"(unit )?(costs?|prices?)|obj(ective)?"),
    "profit": re.compile(r"(unit )?(profits?|values?|revenues?|benefits?)"),
    "floor": re.compile(
        r"(min(imum)? )?(demands?|requirements?|required|need(s|ed)?)|min(imum)?|at least"
    ),
    "cap": re.compile(
        r"(max(imum)? )?(capacity|capacities|supply|available|availability|limits?)"
        r"|max(imum)?|at most"
    ),
    "rhs": re.compile(r"rhs|right hand side"),
    "upper": re.compile(r"upper( bounds?)?|ub"),
    "total": re.compile(r"(grand |row |column )?totals?|sum|all"),
}
_LONGEST_ROLE = 60
_END = r"#? ?(({})([ _]\w+|node|nodeid|id)?|(node|vertex|id|user)[ _]?({}))"
_TAIL = re.compile(_END.format("source|src|from|tail|origin", "1|a"), re.IGNORECASE)
_HEAD = re.compile(_END.format("target|dst|dest|destination|to|head", "2|b"), re.IGNORECASE)


def is_number(cell: str) -> bool:
    return to_number(cell.encode(), comma=True) is not None


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdecimal() and len(cell) < 16


def is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in ("true", "false")


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_name(cell: str) -> bool:
    """Whether a cell is text, and not a value that is missing or mistyped."""
    return bool(cell) and not (is_value(cell) or _MISTYPED.fullmatch(cell) or is_missing(cell))


def is_mark(cell: str) -> bool:
    """Whether it is text that stands for data, such as "yes" or ">="."""
    return bool(_MARK.fullmatch(cell))


def is_corner(cell: str) -> bool:
    """Whether it heads the names of the rows."""
    return bool(_CORNER.fullmatch(cell))


def is_identifier(heading: str) -> bool:
    return len(heading) <= _LONGEST_ROLE and bool(_IDENTIFIER.fullmatch(heading))


def role_of(name: str) -> Role | None:
    if len(name) > _LONGEST_ROLE:
        return None
    plain = " ".join(re.split(r"[\s_.-]+", _UNIT.sub("", name.lower()))).strip()
    return next((role for role, words in _ROLES.items() if words.fullmatch(plain)), None)


def doubtful_decimal(shown: str, usual_mark: str) -> str:
    return (
        f"{shown} could hold a decimal mark or a thousands separator; write decimals with "
        f"{usual_mark!r}, and no thousands separator"
    )


def edge_columns(header: list[str]) -> tuple[int, int] | None:
    """Those that are headed as the two ends of an edge."""
    tails, heads = (
        [column for column, cell in enumerate(header) if end.fullmatch(cell)]
        for end in (_TAIL, _HEAD)
    )
    return (tails[0], heads[0]) if tails and heads else None
