"""The kinds of value that scenario keys hold.

The functions that read and write them need numpy, which the command's help must not wait for; see `key_values.py`.
"""

from dataclasses import dataclass

from deap_msr.model.airframes import AIRFRAMES
from deap_msr.model.objectives import OBJECTIVES
from deap_msr.model.pattern_limits import PATTERNS


@dataclass(frozen=True, eq=False)
class Kind:
    rule: str
    """The unit and the rule, in the manual's words."""
    metavar: str = ""
    hint: str = ""
    """How to type it as an option."""
    flag_type: type = str


LENGTH = Kind("km", metavar="D", hint='km, or like "5 nm"')
POSITIVE_LENGTH = Kind("km, above 0", metavar="D", hint='km, or like "0.3 nm"')
DURATION = Kind("h", metavar="T", hint='hours, or like "20 min"')
POSITIVE_DURATION = Kind("h, above 0", metavar="T", hint='hours, or like "90 min"')
MOMENT = Kind("h, of any sign")
PAST_MOMENT = Kind("h, 0 or less")
DEADLINE = Kind("h, or UTC")
TIME = Kind("UTC")
SPEED = Kind("km/h", metavar="V", hint='km/h, or like "2 kt"')
POSITIVE_SPEED = Kind("km/h, above 0", metavar="V", hint='km/h, or like "60 kt"')
BOOLEAN = Kind("true or false")
LABEL = Kind("text")
UAV_COUNT = Kind("1 to 500", metavar="N", flag_type=int)
SORTIE_COUNT = Kind("1 to 99", metavar="N", flag_type=int)
WEIGHT = Kind("above 0")
OBJECTIVE_NAMES = Kind("a list of names", metavar="NAME,NAME", hint=f"any of {', '.join(OBJECTIVES)}")
PRIORITY = Kind("1 to 99")
PERSONS = Kind("0 to 100,000")
DRIFTER = Kind("text")
AIRFRAME = Kind("a name", metavar="KIND", hint=", ".join(AIRFRAMES))
HEIGHT = Kind("m, above 0", metavar="D", hint='metres, or like "400 ft"')
PATTERN = Kind("a name", metavar="NAME", hint=", ".join(PATTERNS))
POSITION = Kind("a position")
MOTION = Kind("`course`, `speed`")
FACTOR = Kind("0.1 to 3", metavar="F", flag_type=float)
WIND = Kind("`from` and `speed`, or `file`")
CURRENT = Kind("`toward` and `speed`, or `file`")

# Keys of these kinds are read by hand.
NUMBER = Kind("a number")
OBJECT = Kind("an object")
LIST = Kind("a list")
