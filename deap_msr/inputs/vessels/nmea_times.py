"""When each sentence of an NMEA log was heard."""

import re
from functools import lru_cache, reduce
from itertools import pairwise
from operator import xor
from statistics import median

from deap_msr.inputs.vessels.fixes import UNTRUSTED
from deap_msr.inputs.vessels.log_clock import LogClock

_TAG_BLOCK = re.compile(r"\\([a-z]:[^\\*]*)(?:\*(\w*))?\\")
_TAG_TIME = re.compile(r"(?:^|,)c:([\d.]+)")
_WRITTEN = re.compile(
    r"(?<![\d.])(?:(?:\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3})[-/. ]\d{4})[ T,;\t_]{1,2}"
    r"\d\d?[:.]\d\d(?:[:.]\d\d(?:\.\d+)?)?(?: ?[AP]M)?|20\d{6}[ T_-]?\d{6}(?:\.\d+)?)(?!\d)(?: ?[+-]\d\d:?\d\d\b)?"
)
_ISO_FIRST = re.compile(r"\[?(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[\d.]+Z?)[\s,;\]]*$")
"""The commonest of the written times, which is quicker to find."""
_NUMBER = re.compile(r"(?<![\w.-])\d{9,10}(?:\d{3}){0,3}(?:\.\d+)?(?![\w.])")
_GATEHOUSE = re.compile(r"\$PGHP,1,(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?),")
_RECEIVER = re.compile(
    r"\$(\w\w(?:RMC,(\d{6})[.\d]*,A,(?:[^,]*,){6}(\d\d)(\d\d)(\d\d),|ZDA,(\d{6})[.\d]*,(\d\d),(\d\d),20(\d\d))[^*]*)"
    r"\*([0-9A-Fa-f]{2})"
)
LONGEST_USUAL_GAP = 3 * 3600


def checksum(text: str) -> int:
    return reduce(xor, text.encode(errors="replace"), 0)


class SentenceTimes:
    """A sentence's own time counts first, then one that the line before announces, then the receiver's clock."""

    def __init__(self, at: float | None, surroundings: list[str]) -> None:
        """`surroundings` are the first lines without their sentences."""
        self._clock = LogClock(at, surroundings)
        self._announced: float | None = None
        self._receiver: float | None = None
        self._numbers_are_times = self._run_like_a_clock(surroundings)
        self._own = lru_cache(maxsize=256)(self._own_time)

    def heard(self, line: str) -> bool:
        """Take the time from a line without an AIS sentence, if it has one."""
        self._announced = None
        if found := _GATEHOUSE.search(line):
            self._announced = self._clock.read("{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}".format(*found.groups()))
        elif (found := _RECEIVER.search(line)) and checksum(found[1]) == int(found[10], 16):
            clock, day, month, year = filter(None, found.groups()[1:9])
            self._receiver = self._clock.read(f"20{year}{month}{day}{clock}")
        elif len(line) < 40 and (found := _WRITTEN.fullmatch(line.strip("#[] \t\n"))):
            self._receiver = self._clock.read(found[0])
        return bool(found)

    def of(self, surrounding: str) -> float | None:
        announced, self._announced = self._announced, None
        return self._own(surrounding) or announced or self._receiver

    def _own_time(self, text: str) -> float | None:
        for body, stated in _TAG_BLOCK.findall(text) if "\\" in text else ():
            if stated and stated.upper().zfill(2) != f"{checksum(body):02X}":
                return UNTRUSTED
            if found := _TAG_TIME.search(body):
                return self._clock.read(found[1]) or UNTRUSTED
        if found := _ISO_FIRST.match(text):
            return self._clock.read(found[1]) or UNTRUSTED
        for number in _NUMBER.findall(text) if self._numbers_are_times else ():
            if seconds := self._clock.read(number):
                return seconds
        found = _WRITTEN.search(text, 0, 2000)
        return self._clock.read(re.sub(r"[,;\t_]+", " ", found[0])) or UNTRUSTED if found else None

    def _run_like_a_clock(self, surroundings: list[str]) -> bool:
        """A counter passes through plausible values too, but leaves them, or races."""
        numbered = [numbers for text in surroundings if (numbers := _NUMBER.findall(text))]
        times = [seconds for numbers in numbered if (seconds := next(filter(None, map(self._clock.read, numbers)), 0))]
        gaps = [abs(later - earlier) for earlier, later in pairwise(times)]
        return len(times) > 0.6 * len(numbered) - 0.1 and (len(gaps) < 20 or median(gaps) < LONGEST_USUAL_GAP)
