"""The published tables about the history of extracts."""

from cable_pipeline.tables.description import FILE, LINE, OUTAGE_ID, SEGMENT_ID, Column, day, table, text

CHANGES = table(
    "quality.changes",
    "What the latest extract changed in what was known. After a project's first extract it is empty.",
    text("subject", "`segment` or `outage`."),
    text(
        "change",
        "A segment is `added`, `retired`, `returned`, `renewed`, `split`, `merged`, `renumbered` or `corrected`. "
        "An outage is `added`, `changed`, `withdrawn` or `restored`.",
    ),
    Column("id", "id", "The segment's or outage's id; for cable that has passed to other ids, its former one."),
    text("detail", "What it is, or its values before and after.").optional,
    key="subject change id",
)
WITHDRAWN_OUTAGES = table(
    "quality.withdrawn_outages",
    "Outages that an extract once listed and a later one took back. They count again if they reappear.",
    OUTAGE_ID,
    day("occurred_on", "The day of the failure."),
    SEGMENT_ID.optional,
    day("withdrawn_on", "The date of the extract that covered its day and lacked it."),
    FILE,
    LINE,
    key="occurred_on outage_id",
)
