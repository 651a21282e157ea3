"""All the rules, for one route and one train."""

from cabunit.core.braking.train import Train
from cabunit.formats.routes.layout.borders import check_borders
from cabunit.formats.routes.layout.indicators import check_indicators
from cabunit.formats.routes.layout.locations import check_locations
from cabunit.formats.routes.layout.survey import Survey
from cabunit.formats.routes.report import Report
from cabunit.route.model import Route


def check_layout(route: Route, report: Report, train: Train) -> None:
    """A route with errors is left alone: a row that was refused would be reported as missing."""
    if not report.errors:
        survey = Survey(route, report, train)
        for check in (check_locations, check_borders, check_indicators):
            check(survey)
