"""The published tables about what the utility's own tests have taught."""

from cable_pipeline.tables.description import AGE_YEARS, CABLE_TYPE, number, table, text, whole

_KIND = text("test_kind", "The entry of `[tests]`, or `standard`; null for findings on the neutral.").optional
_OUTCOME = text("outcome", "The degradation, or the loss of neutral, that the test indicates.")

TEST_OUTCOMES = table(
    "results.test_outcomes",
    "Each outcome's share and its effect on the hazard: as the experts have them, and after the utility's own results.",
    CABLE_TYPE,
    _KIND,
    AGE_YEARS,
    _OUTCOME,
    whole("results", "First results with this outcome, on cable nearer to this age than to the others."),
    number("share_before", "The experts' share of the cable of this age that would have this outcome."),
    number("share_after", "The learned share, of the whole stock and not only of the cable that was tested."),
    number("ratio_before", "The experts' failures after it, over those of like cable that is not tested.").optional,
    number("ratio_after", "The learned ratio, which decisions use. Both are for ordinary service.").optional,
    number("ratio_lower", "Its lower bound; null without results.").optional,
    number("ratio_upper", "Its upper bound.").optional,
    key="cable_type test_kind age_years share_before outcome",
)
TEST_FOLLOW_UP = table(
    "results.test_follow_up",
    "The failures that followed the utility's own results, for as long as each held.",
    CABLE_TYPE,
    _KIND,
    _OUTCOME,
    whole("results", "Results with this outcome."),
    number("segment_years", "The time for which they were followed."),
    whole("failures", "Counted failures in that time."),
    number("expected_untested", "Those to expect from each segment's age and record alone."),
    number("expected_before", "The same with the experts' ratios."),
    number("expected_after", "The same with the learned ones."),
    key="cable_type test_kind outcome",
)
