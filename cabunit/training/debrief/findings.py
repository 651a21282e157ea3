"""Everything found in a journey, in the order it happened."""

from cabunit.training.debrief import driving, handling, loops
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.debrief.finding import Finding

_SEARCHES = (
    handling.faults,
    driving.overspeeds,
    driving.reactions,
    driving.trips,
    driving.interventions,
    driving.stops,
    loops.loop_findings,
    handling.acknowledgements,
    handling.refused_presses,
    handling.train_data,
    handling.modes,
)


def findings_of(seen: Evidence) -> list[Finding]:
    found = [finding for search in _SEARCHES for finding in search(seen)]
    return sorted(found, key=lambda finding: finding.at.now_s)


def grouped(findings: list[Finding]) -> list[list[Finding]]:
    """Repeats go with their first."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.kind, finding.weight, finding.title), []).append(finding)
    return list(groups.values())
