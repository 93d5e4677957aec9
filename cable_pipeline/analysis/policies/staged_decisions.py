"""The stage that solves staged decisions for one asset (EPRI 2003)."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.policies.staged import Choice, StagedProblem, State, solve_staged
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import Staged
from cable_pipeline.tables.policies import DECISION_BRANCHES, DECISION_TREE
from cable_pipeline.warehouse.store import Store


def decide_stages(store: Store, settings: Settings) -> list[Finding]:
    staged, nodes = settings.staged, []
    if staged:
        try:
            nodes = solve_staged(_problem(staged), State(staged.technology, staged.condition, staged.age_stages))
        except ValueError as error:
            raise InputError(f"cable.toml, staged: {error}. Complete its tables.") from None
    number = {(node.stage, node.state): at for at, node in enumerate(nodes, 1)}
    store.write(
        DECISION_TREE,
        [
            {
                "node": at,
                "stage": node.stage,
                **node.state._asdict(),
                "decision": decision or None,
                "value": value,
                "is_best": decision == (node.best or ""),
            }
            for at, node in enumerate(nodes, 1)
            for decision, value in (node.decision_values or {"": node.value}).items()
        ],
    )
    store.write(
        DECISION_BRANCHES,
        [
            {"node": at, "decision": decision, "next_node": number[node.stage + 1, state], "chance": chance}
            for at, node in enumerate(nodes, 1)
            for decision, onward in node.branches.items()
            for state, chance in onward
        ],
    )
    return []


def _problem(staged: Staged) -> StagedProblem:
    decisions, technologies = staged.decisions.values(), staged.technologies
    used = (
        (
            "technology",
            list(technologies),
            [staged.technology, *(name for d in decisions for name in (*(d.technologies or []), d.renews_to) if name)],
        ),
        (
            "condition",
            staged.conditions,
            [
                staged.condition,
                *(name for d in decisions for name in d.conditions or []),
                *(name for t in technologies.values() for name in (*t.costs, *t.chances)),
            ],
        ),
    )
    for kind, known, names in used:
        if unknown := [name for name in names if name not in known]:
            raise InputError(f'cable.toml, staged: there is no {kind} "{unknown[0]}". {suggestion(unknown[0], known)}')
    for figures in (
        *(d.cost for d in decisions),
        *(costs for t in technologies.values() for costs in t.costs.values()),
    ):
        if len(figures) not in (1, staged.stages):
            raise InputError(
                "cable.toml, staged: "
                f"the cost {figures} needs one figure, or one for each of the {staged.stages} stages."
            )
    return StagedProblem(
        staged.conditions,
        {name: Choice(**decision.model_dump()) for name, decision in staged.decisions.items()},
        {(name, condition): costs for name, own in technologies.items() for condition, costs in own.costs.items()},
        {(name, condition): rows for name, own in technologies.items() for condition, rows in own.chances.items()},
        staged.stages,
        (1 + staged.discount_rate) ** -staged.stage_years,
    )
