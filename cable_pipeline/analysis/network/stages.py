"""The asset of the group `network`, and its checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.stages import hazard_fits
from cable_pipeline.analysis.network.consequences import write_consequences
from cable_pipeline.analysis.network.flaws import write_flaws
from cable_pipeline.analysis.stage import Work, stage
from cable_pipeline.tables.network import NETWORK_FLAWS, SEGMENT_CONSEQUENCE


@stage(
    [SEGMENT_CONSEQUENCE, NETWORK_FLAWS],
    deps=[hazard_fits],
    checks={
        "network_is_radial": "Each feeder is one tree that runs away from its source.",
        "restoration_is_stated": "No default time of switching or repair stands in.",
    },
)
def fault_tracing(work: Work) -> list[Finding]:
    """Each segment's fault traced through the network: who loses supply, and for how long."""
    return write_flaws(work.store) + write_consequences(work.store, work.settings)
