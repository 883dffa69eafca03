"""Crossover that keeps routes, and their contact points, whole."""

import random

from deap_msr.evolution.genome import Genome
from deap_msr.search.tables import UNASSIGNED


def graft_route(child: Genome, donor: Genome, whole_share: float) -> Genome:
    """Give `child` one of the donor's routes, or a stretch of it.

    A whole route replaces the child's that shares a vessel with it; the vessels it displaces are left for the
    improvement step to place. A stretch is spliced in where the child visits its first vessel.
    """
    vessel = random.randrange(len(child.order))
    uav = child.allocation[vessel]
    if UNASSIGNED in (uav, donor.allocation[vessel]):
        return child
    owners = donor.allocation
    graft = [other for other in donor.order if owners[other] == owners[vessel]]
    if len(graft) < len(donor.order) and random.random() < whole_share:
        child[0] = [UNASSIGNED if gene == uav else gene for gene in child.allocation]
    else:
        graft = graft[graft.index(vessel) :][: random.randint(1, (len(graft) + 1) // 2)]
    allocation, has_angles = child.allocation, "angle" in child.segment_names
    for other in graft:
        allocation[other] = uav
        if has_angles:
            child[2][other] = donor[2][other]
    moved, cut = set(graft), child.order.index(vessel)
    before, after = ([other for other in part if other not in moved] for part in (child.order[:cut], child.order[cut:]))
    child[1] = before + graft + after
    return child
