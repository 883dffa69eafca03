"""How long and how hot the memetic search anneals each child, and how a generation's budget is shared out."""

import math
import random

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.memetic.runs import STEPS_PER_EVALUATION, AnnealingRun, next_stage
from deap_msr.evolution.toolbox import Toolbox, searched
from deap_msr.evolution.variation import log_uniform
from deap_msr.search.deadline import Deadline
from deap_msr.search.direction import SHORTEST, Direction
from deap_msr.search.effort.allotting import allotting_cost
from deap_msr.search.outline import is_large
from deap_msr.search.problem import Problem
from deap_msr.search.tuning import Tuning


def is_small(problem: Problem) -> bool:
    return len(problem.vessels) <= problem.tuning.most_small


def stage_evaluations(problem: Problem, optimize: str | None) -> int:
    tuning, count = problem.tuning, len(problem.vessels)
    if optimize:
        steps = max(tuning.single_stage_steps, tuning.single_steps_per_vessel * count)
    else:
        steps = min(tuning.most_stage_steps, tuning.stage_steps_per_vessel * count, tuning.base_stage_steps + count)
    return max(tuning.fewest_steps, steps) // STEPS_PER_EVALUATION


def ration_stages(toolbox: Toolbox, individuals: list[Genome], budget: Budget) -> list[Genome]:
    """Give each individual the next stage of its run, and charge for it. Those without a run are only evaluated."""
    problem = searched(toolbox)
    affordable = budget.left if budget.left == math.inf else math.ceil(budget.left / (1 + allotting_cost(problem)))
    paid = individuals[: int(min(len(individuals), affordable))]
    most = problem.tuning.first_stage_steps // STEPS_PER_EVALUATION if budget.opening else toolbox.stage_evaluations
    polishes = bool(toolbox.optimize) or is_small(problem)
    runs = [individual.annealing_run for individual in paid]
    portions = [_portion(toolbox, problem, run.direction) if run else 1 for run in runs]
    left_until = {due: min(budget.left, budget.expected_until(due)) for due in {run.due for run in runs if run}}
    deadline = _deadline(problem.tuning, budget)
    for number, (individual, run, portion) in enumerate(zip(paid, runs, portions, strict=True), 1):
        if run:
            still_to_pay = len(paid) - number
            share = min(left_until[run.due] * portion / sum(portions), budget.left - still_to_pay)
            affordable_run = _cool_enough(problem, run, 0.0 if budget.opening else share)
            annealing, rest = next_stage(affordable_run, share, most * portion, polishes)
            if rest and budget.opening and affordable_run is not run:  # What it can afford is not known yet.
                rest = rest._replace(heat=run.heat, final_heat=run.final_heat)
            spare = int(min(allotting_cost(problem), budget.left - still_to_pay - annealing.cost))
            annealing = annealing._replace(overhead=max(0, spare))
            if not (budget.opening and number == 1 and toolbox.role == "main"):  # One plan must be whole.
                annealing = annealing._replace(stage=annealing.stage._replace(deadline=deadline))
            individual.next_improvement, individual.annealing_run = annealing, rest
        budget.spent += annealing.cost if run else 1
    return paid


def _deadline(tuning: Tuning, budget: Budget) -> Deadline | None:
    seconds_left = (1 + tuning.overrun) * budget.time_limit - budget.seconds
    return Deadline.after(seconds_left) if seconds_left < math.inf else None


def _cool_enough(problem: Problem, run: AnnealingRun, evaluations: float) -> AnnealingRun:
    """Heat that there are no steps to cool away would only spoil a plan."""
    tuning = problem.tuning
    steps_per_vessel = evaluations * STEPS_PER_EVALUATION / len(problem.vessels)
    hottest = max(tuning.hot, steps_per_vessel / tuning.steps_for_heat)
    if run.heat <= hottest:
        return run
    return run._replace(heat=hottest, final_heat=run.final_heat * hottest / run.heat)


def _portion(toolbox: Toolbox, problem: Problem, direction: Direction) -> int:
    has_many_sorties = problem.has_sorties and problem.has_limits and is_large(problem)
    is_hard = direction == SHORTEST and (has_many_sorties or (problem.has_deadlines and not is_small(problem)))
    return problem.tuning.shortest_portion if is_hard and toolbox.role == "main" and not toolbox.optimize else 1


def opening(toolbox: Toolbox, problem: Problem, direction: Direction, due: float, heat: float) -> AnnealingRun:
    """The long run that makes a first plan."""
    tuning, count, portion = problem.tuning, len(problem.vessels), _portion(toolbox, problem, direction)
    if toolbox.optimize:
        per_pair = tuning.single_opening_steps
    else:
        per_pair = tuning.opening_steps * min(1, count / tuning.fewest_fully_opened)
    run = _run(toolbox, problem, direction, per_pair * count**2 * portion, heat)
    if problem.is_drifting and not (toolbox.optimize or is_small(problem)):
        spacings = problem.extent / problem.spacing
        run = run._replace(heat=tuning.drifting_hot * spacings, final_heat=tuning.drifting_cold * spacings)
    return run._replace(due=tuning.shortest_due if portion > 1 else due)


def reheating(toolbox: Toolbox, direction: Direction, least_steps: int = 0) -> AnnealingRun:
    problem = searched(toolbox)
    tuning, count = problem.tuning, len(problem.vessels)
    if toolbox.optimize:
        heat = log_uniform(tuning.least_single_reheat, tuning.hot)
        steps = tuning.single_reheat_steps * count**2 * math.sqrt(heat)
    else:
        cooler = min(1, tuning.most_fully_reheated / count) ** tuning.reheat_decay
        heat = cooler * log_uniform(tuning.least_reheat, tuning.hot)
        steps = max(least_steps, toolbox.stage_evaluations * STEPS_PER_EVALUATION)
    run = _run(toolbox, problem, direction, steps, heat)
    if problem.has_limits and problem.is_convex and random.random() < tuning.lenient_share:
        return run._replace(leniency=log_uniform(tuning.least_leniency, tuning.most_leniency))
    return run


def polishing(tuning: Tuning, direction: Direction) -> AnnealingRun:
    """Moves the contact points only."""
    return AnnealingRun(direction, 0, tuning.cold, tuning.cold, 0.0, 0.0, tuning.last_due)


def _run(toolbox: Toolbox, problem: Problem, direction: Direction, steps: float, heat: float) -> AnnealingRun:
    tuning = problem.tuning
    flying_share = tuning.single_flying_share if toolbox.optimize else tuning.flying_share
    return AnnealingRun(
        direction,
        steps=max(tuning.fewest_steps, math.ceil(steps)),
        heat=heat,
        final_heat=min(tuning.cold, heat / tuning.least_cooling),
        flying_weight=flying_share * direction.maxima_weight / problem.fleet_size,
        leniency=0.0,
        due=tuning.last_due,
    )
