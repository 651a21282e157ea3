"""The debrief as one HTML page that needs no other file, no network and no script."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from cabunit.core.screen.instruments import Reading
from cabunit.errors import InputError
from cabunit.files.markup import safe
from cabunit.record.control_log import recorded_control
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.record.setup import route_to_draw
from cabunit.training.assess.attempts import Attempt, read_attempt
from cabunit.training.assess.recorded import result_of
from cabunit.training.clock import clock_text
from cabunit.training.debrief.chart import charts, overlay_style
from cabunit.training.debrief.evidence import Evidence, duration_text
from cabunit.training.debrief.finding import Finding, Kind, Rule
from cabunit.training.debrief.findings import findings_of, grouped
from cabunit.training.debrief.html import date_text, document, section, table, tight, wide
from cabunit.training.debrief.legs import Leg, braking_text, legs_of
from cabunit.training.debrief.opening import criteria, repeated, result_banner, what_mattered
from cabunit.training.debrief.orders import order_steps, orders_table
from cabunit.training.debrief.overlay import Overlay
from cabunit.training.debrief.time_distance import time_distance
from cabunit.training.scenario.orders import control_words

_LINES = {
    "speed": "Speed",
    "permitted": "Permitted",
    "intervention": "Intervention speed",
    "ceiling": "Limit in force",
}
_BANDS = {
    Kind.OVERSPEED: "Overspeed",
    Kind.INTERVENTION: "Unit braking",
    Kind.ISOLATION: "Isolated",
}


def debrief_page(journey: Journey, overlays: Sequence[Overlay] = ()) -> str:
    seen, header = Evidence(journey), journey.header
    attempt = read_attempt(journey.recording.path, judge=lambda _: result_of(journey))
    if journey.flaws:  # it may have been damaged since its result was filed
        attempt = replace(attempt, result=result_of(journey))
    groups = grouped(findings := findings_of(seen))
    legs = [] if any(seen.truths) else legs_of(seen)
    title = ": ".join(filter(None, (attempt.trainee, attempt.title)))
    flaws = " ".join(_flaws(seen, attempt))
    signatures = _terms([("Driver", ""), ("Trainer", ""), ("Date", "")])
    railway, told = _railway(seen)
    return document(
        f"Debrief: {title}",
        f'<header><p class="kicker">Journey debrief</p><h1>{safe(title)}</h1>',
        result_banner(attempt),
        flaws and f'<p class="flaw">{safe(flaws)}</p>',
        "</header>",
        what_mattered(seen, attempt, groups, legs),
        section("Speed against distance", _charts(seen, groups, overlays)),
        f'<dl class="tiles">{_tiles(seen, findings)}</dl>',
        section("From stop to stop", _legs(seen, legs)),
        criteria(attempt),
        section("Findings", _table(seen, groups)),
        railway,
        _staged(seen, told),
        section("The run", f'<dl class="facts">{_terms(_facts(seen, attempt))}</dl>'),
        _rules(findings),
        f'<dl class="signatures">{signatures}</dl>',
        "<footer>Times count from the first fix."
        f" Recorded by cabunit {safe(header.release)}, which is not certified."
        f"<br>{last_line(journey.recording)}</footer>",
    )


def last_line(recording: Recording) -> str:
    """It ties a page to its recording."""
    return f"{safe(recording.path.name)}, last hash {recording.hash.hex()}"


def _terms(pairs: Iterable[tuple[str, str]], style: str = "") -> str:
    return "".join(
        f'<div class="{style}"><dt>{term}</dt><dd>{safe(text)}</dd></div>' for term, text in pairs
    )


def _facts(seen: Evidence, attempt: Attempt) -> list[tuple[str, str]]:
    header = seen.journey.header
    places = [seen.place_text(each.along_m) for each in _ends(seen)]
    train = "See the findings" if seen.journey.entered else "Not entered"
    if header.confirmed and header.trains:
        train = f"{header.trains[0].get('name')}, {header.trains[0].get('length_m', 0):.0f} m"
    return [
        *([("Scenario", header.scenario)] if header.scenario else []),
        ("Route", f"{header.route} (illustrative)" if header.illustrative else header.route),
        *([("Driven by", attempt.driver.capitalize())] if attempt.driver else []),
        ("Recorded", date_text(header.started)),
        ("Run", "Simulated or replayed" if header.simulated else "Live"),
        ("Train", train),
        ("From and to", " to ".join(places) or "Not located on the route"),
        ("Brake link", "Fitted" if header.has_loco else "None: advisory only"),
        ("Full Supervision", _supervised_text(seen)),
    ]


def _supervised_text(seen: Evidence) -> str:
    """Elsewhere line speeds were not supervised, so breaking them left no finding."""
    full_m = sum(map(seen.run_in_m, seen.spells("mode", "mode", ("full_supervision",))))
    return f"For {seen.distance_text(full_m)}" if full_m else "None of the distance"


def _ends(seen: Evidence) -> list[Reading]:
    located = [each for each in seen.trace if each.along_m is not None]
    return located[:1] + located[-1:]


def _flaws(seen: Evidence, attempt: Attempt) -> list[str]:
    """Anything that could make a run with few findings look better than it was."""
    journey = seen.journey
    flaws = list(attempt.result.caveats)
    if not journey.flaws and not journey.recording.closed:
        flaws.append("This recording was not closed: the run was cut short, or is still going.")
    if all(each.permitted_mps is None for each in seen.trace):
        flaws.append("Speed was never supervised in this run, so no overspeed could be found.")
    return flaws


def _tiles(seen: Evidence, findings: Sequence[Finding]) -> str:
    speeds = [each.speed_mps for each in seen.trace if each.speed_mps is not None]
    tiles = _terms(
        [
            ("Distance", seen.distance_text(seen.run_m[-1] if seen.run_m else 0.0)),
            ("Time", clock_text(seen.journey.duration_s)),
            ("Top speed", seen.speed_text(max(speeds)) if speeds else "Unknown"),
        ]
    )
    if all(each.permitted_mps is None for each in seen.trace) and not findings:
        return tiles  # a count of none would look like a clean run
    for kind, style in zip(_BANDS, ("caution", "alarm", "caution"), strict=True):
        count = sum(finding.kind is kind for finding in findings)
        tiles += _terms([(f"{kind}s", str(count))], style if count else "")
    return tiles


def _charts(
    seen: Evidence, groups: Sequence[Sequence[Finding]], overlays: Sequence[Overlay]
) -> str:
    strips = charts(seen, groups, overlays)
    if not strips:
        return "<p>The unit recorded no movement.</p>"
    lines = {
        line: name
        for line, name in _LINES.items()
        if any(getattr(each, f"{line}_mps") is not None for each in seen.trace)
    }
    if any(seen.truths):
        lines["handle"] = "Driver's handle"
    if any(truth and truth.dynamic for truth in seen.truths):
        lines["dynamic"] = "Dynamic brake"
    keys = [(f'<path class="{line}" d="M0 6H24"/>', name) for line, name in lines.items()]
    keys += [
        (f'<path class="{overlay_style(number)}" d="M0 6H24"/>', other.label)
        for number, other in enumerate(overlays)
    ]
    keys += [
        (f'<rect class="{kind.lower()}-band" width="24" height="12"/>', name)
        for kind, name in _BANDS.items()
        if any(group[0].kind is kind for group in groups)
    ]
    legend = "".join(f"<span><svg>{mark}</svg>{safe(name)}</span>" for mark, name in keys)
    return f'<p class="legend">{legend}</p>\n' + "\n".join(strips)


def _legs(seen: Evidence, legs: Sequence[Leg]) -> str:
    rows = (
        "<tr>"
        + tight(clock_text(leg.end.t), seen.place_text(leg.end.along_m))
        + tight(seen.distance_text(leg.distance_m), seen.speed_text(leg.top.speed_mps))
        + tight(f"{leg.hardest_mps2:.2f} m/s²")
        + f"<td>{safe(braking_text(seen, leg.braking))}</td>"
        + tight("Still moving" if leg.stood_s is None else duration_text(leg.stood_s))
        + "</tr>"
        for leg in legs
    )
    return table(("Until", "Place", "Ran", "Top speed", "Hardest", "The stop", "Stood"), rows)


def _table(seen: Evidence, groups: Sequence[Sequence[Finding]]) -> str:
    rows = (
        f'<tr id="finding-{number}" class="{first.weight}">'
        f'<td class="tight"><span class="badge">{number}</span></td>'
        f'<td class="tight" title="t = {first.at.t:g} s">{clock_text(first.at.t)}</td>'
        f"{tight(seen.place_text(first.at.along_m) or 'Unknown')}"
        f'<td class="tight"><span class="kind">{first.kind}</span></td>'
        f"{wide(repeated([first, *again]), first.detail, _again(again))}"
        f'<td class="tight"><a href="#rule-{first.rule.name.lower()}">'
        f"{first.rule.value[0]}</a></td></tr>"
        for number, (first, *again) in enumerate(groups, 1)
    )
    return table(("No.", "Time", "Place", "Kind", "Finding", "Rule"), rows)


def _again(repeats: Sequence[Finding]) -> str:
    if not repeats:
        return ""
    each = "<br>".join(f"{clock_text(one.at.t)} {safe(one.detail)}" for one in repeats)
    summary = f"{len(repeats)} more, until {clock_text(repeats[-1].at.t)}"
    return f'<details class="quiet"><summary>{summary}</summary>{each}</details>'


def _railway(seen: Evidence) -> tuple[str, set[str]]:
    """Other trains and orders; and control's own words, which the notes repeat."""
    journey = seen.journey
    if not (journey.control or journey.truths.others or seen.events("order")):
        return "", set()
    try:
        route = route_to_draw(journey.recording)
    except InputError as error:
        return section("Train orders", f'<p class="flaw">{safe(error)}</p>'), set()
    log = recorded_control(journey.control)
    chart = section("Time against distance", time_distance(seen, log, route))
    story = section("Train orders", orders_table(seen, order_steps(seen, log, route)))
    return chart + story, {control_words(said, route) for _, said in log.events}


def _staged(seen: Evidence, told: set[str]) -> str:
    rows = (
        f"<tr>{tight(clock_text(at.t), seen.place_text(at.along_m))}"
        f'<td class="wide">{safe(text)}</td></tr>'
        for at, text in seen.journey.notes
        if text not in told
    )
    heading = "Staged by the trainer or the scenario"
    return section(heading, table(("Time", "Place", "Action"), rows))


def _rules(findings: Sequence[Finding]) -> str:
    cited = {finding.rule for finding in findings}
    rules = "".join(
        f'<div id="rule-{rule.name.lower()}"><dt>{rule.value[0]}</dt>'
        f'<dd>{safe(rule.value[1])} <span class="quiet">{safe(rule.value[2])}.</span></dd></div>'
        for rule in Rule
        if rule in cited
    )
    return section("Rules cited", rules and f'<dl class="rules">{rules}</dl>')
