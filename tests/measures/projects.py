"""The quality of the projects: beside an integer program on small cases, and beside grouping a plan afterwards."""

from dataclasses import fields

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from cable_pipeline.analysis.plan.jobs import ClassJobs, Jobs
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.plan.project_planner import Limits, ProjectPlanner
from cable_pipeline.bundling.menu import FIRST_AREA, KM, MONEY, PROJECTS, Terms
from cable_pipeline.network.touches import touching
from cable_pipeline.policies.budget import Schedule

SHAPES = ("path", "tree", "ring", "feeders")
SMALL_CASES = [(), ("size",), ("km", "projects"), ("areas", "forced")]  # what each is limited in


def random_jobs(draw, size, years):
    """Each segment is a class of its own. About a third are sound, and lose by any work."""
    length = draw.lognormal(-1.8, 0.5, size)
    price = np.array([np.full(size, 0.5), 2 + 55 * length, 2 + 150 * length])
    follow_up = np.zeros((years, 2, size))
    follow_up[:, 1] = draw.uniform(0.1, 0.7, size)
    gain = draw.normal(0.3, 0.6, size) + draw.normal(-0.1, 0.15, (3, size))
    stake = price * [[0], [1], [1]] + price[2] * follow_up[0, 1] * [[1], [0], [0]]
    saving = stake * (gain - np.abs(gain) * draw.uniform(0, 0.25, (years, 1, size)).cumsum(axis=0))
    failures = np.ones((years, size))
    action = np.where(saving.max(axis=1) > 0, saving.argmax(axis=1) + 1, 0)
    classes = ClassJobs(
        saving,
        saving > 0,
        follow_up,
        np.ones((years, *saving.shape)),
        None,
        action,
        failures,
        length,
        np.full(size, "standard"),
        price[0],
    )
    given = {"classes": classes, "of_class": np.arange(size), "keys": np.arange(size), "length": length, "price": price}
    return Jobs(**{field.name: given.get(field.name, np.ones(size)) for field in fields(Jobs)})


def random_ends(draw, size, shape):
    """The two nodes of each segment."""
    to_node = np.arange(size) + 1
    from_node = {
        "tree": draw.integers(np.maximum(to_node - 3, 0), to_node),
        "feeders": size + 1 + np.arange(size) % 3,
    }.get(shape, to_node - 1)
    return np.array([from_node, to_node % size if shape == "ring" else to_node])


def random_planner(seed, size=12, years=3, shape="tree", limited=(), fee=8.0):
    """With the nodes of each segment. `limited` names some of km, projects, areas, size, chance and forced."""
    draw = np.random.default_rng(seed)
    jobs, ends = random_jobs(draw, size, years), random_ends(draw, size, shape)
    budgets = draw.uniform(0.08, 0.25, years) * jobs.price[2].sum() + fee
    yearly = np.full((FIRST_AREA + 3, years), np.inf)
    area = np.arange(size) * 3 // size * ("areas" in limited)
    if "km" in limited:
        yearly[KM] = draw.uniform(0, 0.25, years) * jobs.length.sum()
    if "projects" in limited:
        yearly[PROJECTS] = draw.integers(0, size // 8 + 2, years)
    if "areas" in limited:
        yearly[FIRST_AREA + 1 :] = draw.uniform(0, 0.7, (2, years)) * budgets
    forced = Schedule.empty(size)
    if "forced" in limited:
        at = jobs.length.argmin()
        forced.year[at], forced.job[at] = 0, 1
        budgets[0] += jobs.price[1, at]
        yearly[:, 0] += jobs.price[1, at] + fee
    limits = Limits(yearly, ("a", "b"), draw.choice([0, 0.05, 0.3]) if "chance" in limited else None)
    barred = (draw.random(size) < 0.05) & (forced.year < 0)
    return ProjectPlanner(
        *(jobs, budgets, forced, barred, np.zeros(size, bool), 2020),
        terms=Terms(fee, 1.05 ** -np.arange(years), 0.5 if "size" in limited else np.inf),
        limits=limits,
        touches=touching(size, np.tile(np.arange(size), 2), ends.ravel()).within(area),
        area=area,
        weight=np.ones(size),
    ), ends


def is_connected(members, ends):
    reached, nodes = {members[0]}, set(ends[:, members[0]])
    while more := {other for other in members if nodes & set(ends[:, other])} - reached:
        reached |= more
        nodes |= set(ends[:, list(more)].ravel())
    return len(reached) == len(members)


def best_by_highs(planner, ends):
    """The greatest saving, with a variable for each year and job of each connected subset of the segments."""
    jobs, terms, size = planner.jobs, planner.terms, len(planner.area)
    limits = planner.limits.yearly.copy()
    limits[MONEY] = planner.budgets
    subsets = ([at for at in range(size) if bits >> at & 1] for bits in range(1, 2**size))
    projects = [
        members
        for members in subsets
        if len(set(planner.area[members])) == 1
        and (len(members) == 1 or jobs.length[members].sum() <= terms.most_km)
        and not planner.barred[members].any()
        and is_connected(members, ends)
    ]
    savings, columns, is_forced = [], [], planner.forced.year >= 0
    for year, job in np.ndindex(jobs.years, 3):
        every = Schedule(np.full(size, year), np.full(size, job))
        saving, spend, km = jobs.saving(every), jobs.spend(every), jobs.shares(every)[1:].sum(axis=0) * jobs.length
        clashes = is_forced & ((planner.forced.year != year) | (planner.forced.job != job))
        clashes |= (job == 0) & ~jobs.classes.due[:, 0].any(axis=0)  # a test that is never due is never open
        for members in projects:
            net = saving[members].sum() - terms.fee * terms.discount[year]
            if (net > 0 or is_forced[members].any()) and not clashes[members].any():
                used, cost = np.zeros_like(limits), spend[members].sum() + terms.fee
                used[[MONEY, KM, PROJECTS, FIRST_AREA + planner.area[members[0]]], year] = (
                    cost,
                    km[members].sum(),
                    1,
                    cost,
                )
                savings.append(net)
                columns.append(np.r_[np.isin(np.arange(size), members), used.ravel()])
    if not savings:
        return 0.0
    least, most = np.r_[is_forced, np.zeros(limits.size)], np.r_[np.ones(size), limits.ravel()]
    rows = LinearConstraint(sparse.csr_array(np.array(columns).T), least, most)
    return -milp(-np.array(savings), constraints=rows, integrality=np.ones(len(savings)), bounds=Bounds(0, 1)).fun


def against_highs(seed, shape, limited=()):
    """The plan's saving, the best there is, and the plan's bound."""
    planner, ends = random_planner(seed, shape=shape, limited=limited)
    plan = planner.best(planner.budgets)
    return planner.saving(plan.schedule), best_by_highs(planner, ends), plan.saving_bound


def grouped_afterwards(planner):
    """The saving of a plan of segments that is then grouped, at its best.

    Projects that do not pay their fee are dropped. A share of each budget is kept back for fees: the least that serves.
    """
    alone = Planner(*(getattr(planner, field.name) for field in fields(Planner) if field.init))
    shares = np.ones(planner.jobs.years)
    while True:
        plan = planner.in_projects(alone.best(planner.budgets * shares).schedule)
        planned = np.flatnonzero(plan.year >= 0)
        saving = np.bincount(plan.project[planned], planner.jobs.saving(plan)[planned])[plan.project[planned]]
        plan.year[planned[saving < planner.terms.fee * planner.terms.discount[plan.year[planned]]]] = -1
        if not (is_over := planner.spend_by_year(plan) > planner.budgets).any():
            return planner.saving(plan)
        shares[is_over] *= 0.99
