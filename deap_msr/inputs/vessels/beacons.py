"""Which distress beacons of a log are active, and which are only being tested."""

import math
from dataclasses import dataclass

ACTIVE_STATUS, TEST_STATUS = 14, 15
TEST_SECONDS, TEST_REPORTS = 600, 8
"""A test is one burst. A beacon that says "active" for longer than this after its test text is so."""


def is_beacon(ship: int | str) -> bool:
    return isinstance(ship, int) and ship // 10**6 in (970, 972, 974)


@dataclass
class Beacon:
    """Its newest word counts, and its text outranks its status."""

    text_is_test: bool | None = None
    text_time: float = -math.inf
    status: int | None = None
    status_time: float = -math.inf
    reports_since_text: int = 0

    def said(self, time: float, text: str) -> None:
        if time >= self.text_time and ("TEST" in text or "ACTIVE" in text):
            self.text_is_test, self.text_time, self.reports_since_text = "TEST" in text, time, 0

    def reported(self, time: float, status: int | None) -> None:
        if time >= self.status_time:
            self.status, self.status_time = status, time
            self.reports_since_text += 1

    @property
    def under_test(self) -> bool:
        outdated = self.status_time > self.text_time + TEST_SECONDS
        if self.text_is_test is None or outdated or (self.text_is_test and self.reports_since_text > TEST_REPORTS):
            return self.status == TEST_STATUS
        return self.text_is_test
