"""The debrief as one HTML page that needs no other file, no network and no script."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from cabunit.core.screen.instruments import Reading
from cabunit.files.markup import safe
from cabunit.record.journey import Journey
from cabunit.training.clock import clock_text
from cabunit.training.debrief.chart import charts
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.debrief.finding import Finding, Kind, Rule
from cabunit.training.debrief.findings import findings_of

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Debrief: {route}</title>
<style>
{style}</style>
</head>
<body>
<main>
<header>
<p class="kicker">Journey debrief</p>
<h1>{route}</h1>
<dl class="facts">{facts}</dl>
{flaws}
<dl class="tiles">{tiles}</dl>
</header>
<section><h2>Speed against distance</h2>
{charts}
</section>
<section><h2>Findings</h2>
{findings}
</section>
{staged}
{rules}
<section class="assessment"><h2>Trainer's verdict</h2>
<div class="remarks" contenteditable role="textbox" aria-label="Trainer's verdict"></div>
<dl class="signatures">{signatures}</dl>
</section>
<footer>The findings say what the unit recorded; they are not a score. Times count from the first
fix. Recorded by cabunit {release}, which is not certified.<br>{file}, last hash {hash}</footer>
</main>
</body>
</html>
"""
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


def debrief_page(journey: Journey) -> str:
    seen, header = Evidence(journey), journey.header
    findings = findings_of(seen)
    return _PAGE.format(
        style=Path(__file__).with_name("page.css").read_text(encoding="utf-8"),
        route=safe(f"{header.route} (illustrative)" if header.illustrative else header.route),
        facts=_terms(_facts(seen)),
        flaws="".join(f'<p class="flaw">{safe(flaw)}</p>' for flaw in _flaws(seen)),
        tiles=_tiles(seen, findings),
        charts=_charts(seen, findings),
        findings=_table(seen, findings) if findings else "<p>There are no findings.</p>",
        staged=_staged(seen),
        rules=_rules(findings),
        signatures="".join(
            f"<div><dt>{name}</dt><dd contenteditable></dd></div>"
            for name in ("Driver", "Trainer", "Date")
        ),
        release=safe(header.release),
        file=safe(journey.recording.path.name),
        hash=journey.recording.hash.hex(),
    )


def _terms(pairs: Iterable[tuple[str, str]], style: str = "") -> str:
    return "".join(
        f'<div class="{style}"><dt>{term}</dt><dd>{safe(text)}</dd></div>' for term, text in pairs
    )


def _facts(seen: Evidence) -> list[tuple[str, str]]:
    header = seen.journey.header
    places = [seen.place_text(each.along_m) for each in _ends(seen)]
    train = "See the findings" if seen.journey.entered else "Not entered"
    if header.confirmed and header.trains:
        train = f"{header.trains[0].get('name')}, {header.trains[0].get('length_m', 0):.0f} m"
    return [
        *([("Scenario", header.scenario)] if header.scenario else []),
        ("Recorded", header.started.replace("T", " ").replace("Z", " UTC")),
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


def _flaws(seen: Evidence) -> list[str]:
    """Anything that could make a run with few findings look better than it was."""
    journey = seen.journey
    flaws = [f"This recording is incomplete: {flaw}." for flaw in journey.flaws]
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
    for kind, style in zip(_BANDS, ("caution", "alarm", "caution"), strict=True):
        count = sum(finding.kind is kind for finding in findings)
        tiles += _terms([(f"{kind}s", str(count))], style if count else "")
    return tiles


def _charts(seen: Evidence, findings: Sequence[Finding]) -> str:
    strips = charts(seen, findings)
    if not strips:
        return "<p>The unit recorded no movement.</p>"
    keys = [(f'<path class="{line}" d="M0 6H24"/>', name) for line, name in _LINES.items()]
    keys += [
        (f'<rect class="{kind.lower()}-band" width="24" height="12"/>', name)
        for kind, name in _BANDS.items()
        if any(finding.kind is kind for finding in findings)
    ]
    legend = "".join(f"<span><svg>{mark}</svg>{name}</span>" for mark, name in keys)
    return f'<p class="legend">{legend}</p>\n' + "\n".join(strips)


def _table(seen: Evidence, findings: Sequence[Finding]) -> str:
    heads = "".join(
        f"<th>{name}</th>" for name in ("No.", "Time", "Place", "Kind", "Finding", "Rule")
    )
    rows = "\n".join(
        f'<tr id="finding-{number}" class="{each.weight}">'
        f'<td class="tight"><span class="badge">{number}</span></td>'
        f'<td class="tight" title="t = {each.at.t:g} s">{clock_text(each.at.t)}</td>'
        f'<td class="tight">{seen.place_text(each.at.along_m) or "Unknown"}</td>'
        f'<td class="tight"><span class="kind">{each.kind}</span></td>'
        f'<td class="wide"><b>{safe(each.title)}</b>'
        f'<span class="quiet">{safe(each.detail)}</span></td>'
        f'<td class="tight"><a href="#rule-{each.rule.name.lower()}">'
        f"{each.rule.value[0]}</a></td></tr>"
        for number, each in enumerate(findings, 1)
    )
    return f"<table><thead><tr>{heads}</tr></thead><tbody>\n{rows}\n</tbody></table>"


def _staged(seen: Evidence) -> str:
    rows = "\n".join(
        f'<tr><td class="tight">{clock_text(at.t)}</td>'
        f'<td class="tight">{seen.place_text(at.along_m)}</td>'
        f'<td class="wide">{safe(text)}</td></tr>'
        for at, text in seen.journey.notes
    )
    return rows and (
        "<section><h2>Staged by the trainer or the scenario</h2><table><thead><tr><th>Time</th>"
        f"<th>Place</th><th>Action</th></tr></thead><tbody>\n{rows}\n</tbody></table></section>"
    )


def _rules(findings: Sequence[Finding]) -> str:
    cited = {finding.rule for finding in findings}
    rules = "".join(
        f'<div id="rule-{rule.name.lower()}"><dt>{rule.value[0]}</dt>'
        f'<dd>{safe(rule.value[1])} <span class="quiet">{safe(rule.value[2])}.</span></dd></div>'
        for rule in Rule
        if rule in cited
    )
    return rules and f'<section><h2>Rules cited</h2><dl class="rules">{rules}</dl></section>'
