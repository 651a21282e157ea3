"""A status file: CSV `t,device,state`, the simulated wayside's script."""

from pathlib import Path

from cabunit.errors import InputError
from cabunit.files.disk import read_bytes
from cabunit.files.table import Table
from cabunit.route.model import Route
from cabunit.sim.wayside.directory import Directory

_COLUMNS = {"t": ("t_s", "time", "time_s", "seconds"), "device": ("name",), "state": ("status",)}


def read_status_file(path: Path | str, route: Route) -> list[tuple[float, str, str]]:
    """Each row's time, device and state, by time and then in the file's order."""
    directory = Directory(route)
    changes = []
    for row in Table(read_bytes(path), str(path), _COLUMNS, required=tuple(_COLUMNS)):
        at_s, device, state = row.number("t"), row.text("device"), row.text("state")
        if at_s < 0:
            raise row.cell_error("t", "is before the start; count seconds from 0")
        try:
            found, state = directory.resolve(device, state)
        except InputError as error:
            raise row.error(str(error)) from None
        changes.append((at_s, found[0].name, state))
    return sorted(changes, key=lambda change: change[0])
