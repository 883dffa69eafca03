"""Which algorithms the paper sets against each other."""

from collections.abc import Collection

PROPOSED = "insga2-mto"
RIVALS = ("nsga2", "nsga2-gls")
WITHOUT_TWO_STAGE = "insga2-mto-r"
WITHOUT_ASSISTANT = "insga2-mto-i"
DEFAULT_ALGORITHMS = (PROPOSED, *RIVALS, WITHOUT_TWO_STAGE, WITHOUT_ASSISTANT, "memetic")
DEFAULT_SCENARIOS = ("paper-5", "paper-10", "paper-15")


def baseline(algorithms: Collection[str]) -> str:
    return PROPOSED if PROPOSED in algorithms else next(iter(algorithms))


def main_comparison(algorithms: Collection[str]) -> list[str]:
    """The baseline first, then all but the paper's two ablations."""
    others = [name for name in algorithms if name not in (WITHOUT_TWO_STAGE, WITHOUT_ASSISTANT)]
    return list(dict.fromkeys([baseline(algorithms), *others]))


def against_baseline(algorithms: Collection[str], other: str) -> list[str]:
    return list(dict.fromkeys([baseline(algorithms), *([other] if other in algorithms else [])]))
