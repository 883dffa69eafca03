"""Telling one customisation from another."""

import sys

import pytest
from customised import LIMITS, customised, with_one_objective
from support import ROOT, read

from deap_msr.evolution.customisation import described, differing_entry

SETTINGS = {
    "a constant": "own = lambda plan: N",
    "a closure": "own = (lambda n: lambda plan: n)(N)",
    "a default": "def own(plan, n=N): return n",
    "a global": "limit = N\ndef own(plan): return limit",
    "an array": "import numpy\nweights = numpy.full(2000, N)\ndef own(plan): return weights",
    "a cycle": "ring = [N]\nring.append(ring)\ndef own(plan): return ring",
    "a distant helper": "e = lambda: N\nd = lambda: e()\nc = lambda: d()\nb = lambda: c()\nown = lambda plan: b()",
    "a queue": "from collections import deque\nqueue = deque([N])\ndef own(plan): return queue",
    "a slot": "class Own:\n __slots__ = ['n']\nown = Own()\nown.n = N",
    "a property": "class Own:\n n = property(lambda self: N)\nown = Own()",
    "a static method": "class Own:\n n = staticmethod(lambda: N)\nown = Own()",
    "a base class": "class Base:\n def __call__(self, plan): return N\nclass Own(Base): pass\nown = Own()",
}


def typed_at_a_prompt(source, number, blank_lines=0):
    """As in a notebook, there is no file to read the source from."""
    names = {"__name__": "a_notebook"}
    exec("\n" * blank_lines + source.replace("N", str(number)), names)
    return {"objective own": described(names["own"])}


@pytest.mark.parametrize("source", SETTINGS.values(), ids=SETTINGS)
def test_a_changed_setting_is_noticed_and_a_moved_one_is_not(source):
    saved = typed_at_a_prompt(source, 1)
    assert differing_entry(saved, typed_at_a_prompt(source, 1, blank_lines=3)) is None
    assert differing_entry(saved, typed_at_a_prompt(source, 2)) == "objective own"


def test_a_function_without_a_module_is_described():
    assert described(eval("lambda: 1", {})) != described(eval("lambda: 2", {}))


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the stored digests are of Python 3.11's bytecode")
def test_customisations_stored_with_one_digest_still_match(monkeypatch):
    saved = read(ROOT / "tests" / "data" / "customisations.json")
    assert differing_entry(saved["one objective"], with_one_objective().customisations()) is None
    assert differing_entry(saved["many"], customised().customisations()) is None
    monkeypatch.setitem(LIMITS, "stops", 5)
    assert differing_entry(saved["many"], customised().customisations()) == "constraint stops"
