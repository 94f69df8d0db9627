"""The `sdr` method."""

import math
from functools import partial

from aircran import Answer, Instance, Limits, TracePoint
from aircran.method import GAP_REACHED, ITERATION_LIMIT, TIME_LIMIT

from ..builtin import builtin
from ..kernels.problem import Problem, scale
from ..running.clock import Clock
from ..search.method import quick_search
from .campaign import Campaign
from .chain.bounds import chain_bound, plain_bound, warm_up_chain
from .warming import compile_solver

ROUND_PER_ENTRY, ROUND = 14.0, 5000.0  # effort of the tree that counts as one iteration, at most
SEARCH_PER_EFFORT = 0.02  # under a limit on iterations, which gives the search about a tenth
CHAIN_FROM = 70  # devices plus antennas from which the chain is quicker than the root of a tree


def suits_the_chain(problem: Problem) -> bool:
    return sum(problem.g.shape) >= CHAIN_FROM


def tree_has_time(problem: Problem, clock: Clock) -> bool:
    """On a large network only if the chain ended early, as it does with no bits to split."""
    return not suits_the_chain(problem) or clock.remaining() > 0.25 * clock.elapsed()


def _run(instance: Instance, limits: Limits, clock: Clock) -> Answer:
    problem = scale(instance)
    bound, stages = plain_bound(problem, clock), list[TracePoint]()
    first = TracePoint(0, clock.elapsed(), None, bound.value)
    search = quick_search(problem, limits.seed, clock.share(0.2))  # its design only sets targets
    left, round_ = limits.iterations or math.inf, min(ROUND_PER_ENTRY * problem.g.size, ROUND)
    if suits_the_chain(problem):
        bound, stages = chain_bound(problem, bound, search.best.mse, limits, clock)
        left = 0 if limits.iterations else left  # the root of such a tree is many rounds
    else:
        settling = math.ceil(min(search.settled_after, SEARCH_PER_EFFORT * left * round_))
        clock.share(0.1).watch(partial(search.run, settling))
    done = stages[-1].iteration if stages else 0
    campaign = Campaign(search, bound, limits, left * round_)
    if tree_has_time(problem, clock):
        campaign.run(clock)
    if campaign.bound >= campaign.goal:
        stop = GAP_REACHED
    elif clock.expired():
        stop = clock.reason()
    elif done and (limits.iterations or not tree_has_time(problem, clock)):
        stop = ITERATION_LIMIT if limits.iterations else TIME_LIMIT
    else:
        stop = campaign.obstacle or (ITERATION_LIMIT if limits.iterations else TIME_LIMIT)
    bound = campaign.result()
    return Answer(
        lower_bound=bound.value,
        certificate=bound.certificate,
        iterations=done + int(min(math.ceil(campaign.effort / round_), left)),
        nodes=campaign.nodes or None,
        stop=stop,
        trace=[first, *stages, *(p._replace(iteration=p.iteration + done) for p in campaign.trace)],
    )


SDR = builtin(
    _run,
    "semidefinite bounds in a tree, with a certificate that `check` verifies",
    warm_up_with=1,
    compile_aside=compile_solver,
    also_warm=warm_up_chain,
)
