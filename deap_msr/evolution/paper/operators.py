"""The paper's variation. A segment operator has DEAP's signature, on one segment's list of genes."""

import math
import random

from deap import tools

from deap_msr.evolution.genome import Genome
from deap_msr.evolution.variation import argsort

ETA = 20.0
"""The distribution index of SBX and polynomial mutation."""
HALF = 0.4999
"""Integers vary as reals this far past their range, so that the end values are as likely as the others."""


def sbx_angles(one: list, two: list) -> tuple[list, list]:
    if one == two:
        return one, two
    return tools.cxSimulatedBinaryBounded(_wrapped(one), _wrapped(two), ETA, 0.0, 360.0)


def sbx_rounded(one: list, two: list, choices: int) -> tuple[list, list]:
    if one == two:
        return one, two
    tools.cxSimulatedBinaryBounded(one, two, ETA, -HALF, choices - 1 + HALF)
    return list(map(round, one)), list(map(round, two))


def sbx_ranked(one: list, two: list) -> tuple[list, list]:
    """SBX on each vessel's place in the order; the vessels are then sorted by their new places."""
    if one == two:
        return one, two
    places = tools.cxSimulatedBinaryBounded(argsort(one), argsort(two), ETA, -HALF, len(one) - 1 + HALF)
    return argsort(places[0]), argsort(places[1])


def polynomial_angles(genes: list, indpb: float) -> tuple[list]:
    for site in _sites(len(genes), indpb):
        genes[site] = _polynomial(genes[site] % 360, 0.0, 360.0)
    return (genes,)


def polynomial_rounded(genes: list, choices: int, indpb: float) -> tuple[list]:
    for site in _sites(len(genes), indpb):
        genes[site] = round(_polynomial(max(0, genes[site]), -HALF, choices - 1 + HALF))
    return (genes,)


def polynomial_ranked(genes: list, indpb: float) -> tuple[list]:
    sites = _sites(len(genes), indpb)
    if not sites:
        return (genes,)
    places: list = argsort(genes)
    for site in sites:
        places[site] = _polynomial(places[site], -HALF, len(genes) - 1 + HALF)
    return (argsort(places),)


def two_point(one: list, two: list) -> tuple[list, list]:
    return tools.cxTwoPoint(one, two) if len(one) > 1 else (one, two)


def two_point_matched(one: list, two: list) -> tuple[list, list]:
    """Two-point crossover with the partially matched repair that keeps permutations whole."""
    return tools.cxPartialyMatched(one, two) if len(one) > 1 else (one, two)


def reset_points(genes: list, choices: int, indpb: float) -> tuple[list]:
    for site in _sites(len(genes), indpb):
        genes[site] = random.randrange(choices)
    return (genes,)


def swap_points(genes: list, indpb: float) -> tuple[list]:
    for site in _sites(len(genes), indpb):
        other = random.randrange(len(genes))
        genes[site], genes[other] = genes[other], genes[site]
    return (genes,)


def gaussian_neighbour(individual: Genome, choices: int, sigma: float) -> Genome:
    """Add Gaussian noise, of `sigma` times each segment's range, to about one gene of each segment."""
    count = len(individual.order)
    allocation, places, angle = individual.allocation, argsort(individual.order), individual.angle
    for segment, span in ((allocation, choices), (places, count), (angle, 360)):
        tools.mutGaussian(segment, 0.0, sigma * span, 1 / count)
    individual[:3] = [min(choices - 1, max(0, round(gene))) for gene in allocation], argsort(places), _wrapped(angle)
    return individual


def _sites(count: int, indpb: float) -> list[int]:
    """Each index with probability `indpb`. Drawing the gaps between them takes one number for most genomes."""
    if not 0 < indpb < 1:
        return list(range(count)) if indpb >= 1 else []
    sites, site, rate = [], -1, -math.log1p(-indpb)
    while (site := site + 1 + int(random.expovariate(rate))) < count:
        sites.append(site)
    return sites


def _polynomial(gene: float, low: float, high: float) -> float:
    return tools.mutPolynomialBounded([gene], ETA, [low], [high], 1.0)[0][0]


def _wrapped(angles: list) -> list:
    """DEAP's bounded operators turn a gene out of bounds, as a user's operator may leave, into a complex number."""
    return angles if min(angles) >= 0 and max(angles) <= 360 else [angle % 360 for angle in angles]
