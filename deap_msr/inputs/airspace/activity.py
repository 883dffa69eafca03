"""When a zone is active, however its file spells that."""

from collections.abc import Mapping

from deap_msr.model.periods import Period


def periods_among(properties: Mapping[str, object]) -> tuple[Period, ...]:
    """None if a zone with these attributes may be active at any time."""
    return ()
