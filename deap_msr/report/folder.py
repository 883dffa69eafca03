"""The result folder."""

import os
from pathlib import Path

from deap_msr.files.atomic import write_files
from deap_msr.model.plan import Front
from deap_msr.store.front_file import front_csv, front_document, json_text
from deap_msr.store.grid_file import grid_files, grids_written_to
from deap_msr.store.scenario_document import scenario_document

PICTURES = ("front.png", "routes.png", "report.html")


def save(front: Front, folder: str | os.PathLike[str], *, plots: bool = True) -> None:
    """Write what `deap-msr solve` writes.

    Args:
        front: The result to write.
        folder: Where it goes.
        plots: Whether to draw the pictures and the page. If not, an earlier result's go, as they show other plans.
    """
    document = scenario_document(front.scenario)
    contents: dict[str, bytes | str | None] = {
        **dict.fromkeys(grids_written_to(Path(folder))),
        **grid_files(document),
        "scenario.json": json_text(document),
        "front.json": json_text(front_document(front, document["format"])),
        "front.csv": front_csv(front),
        **dict.fromkeys(PICTURES),
    }
    if plots:
        from deap_msr.report.figures import plot_front, plot_routes  # matplotlib is slow to import.
        from deap_msr.report.page import page_text

        contents.update(
            zip(PICTURES, (plot_front(front).png(), plot_routes(front).png(), page_text(front)), strict=True)
        )
    write_files(Path(folder), contents)
