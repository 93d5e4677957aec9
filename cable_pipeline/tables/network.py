"""The published tables about the network: what a failure does to supply, and the flaws of the model."""

from cable_pipeline.tables.description import FEEDER_ID, SEGMENT_ID, SEGMENT_KEY, number, table, text

SEGMENT_CONSEQUENCE = table(
    "results.segment_consequence",
    "One failure of each segment in service that could be traced. A column is null if the network lacks its load.",
    SEGMENT_KEY,
    SEGMENT_ID,
    number("customers_interrupted", "Customers beyond the breaker or fuse that opens.").optional,
    number("customers_awaiting_repair", "Those of them whom no switching brings back.").optional,
    number("customer_minutes", "The sum of their minutes without supply.").optional,
    number("energy_kwh", "Energy not supplied.").optional,
    number(
        "second_fault_customer_minutes", "Further customer minutes to expect from a second fault on the opened ring."
    ).optional,
    number("second_fault_kwh", "Further energy to expect from the same.").optional,
    key="segment_key",
)
NETWORK_FLAWS = table(
    "results.network_flaws",
    "The segments that keep a feeder from being one tree that runs away from its source.",
    SEGMENT_ID,
    FEEDER_ID,
    text("problem", "`loop`, `island` or `reversed`; or `leads nowhere`, for an open segment with a loose end."),
    text("source", "The input that shows it: `network` or `gis`."),
    key="feeder_id problem segment_id",
)
