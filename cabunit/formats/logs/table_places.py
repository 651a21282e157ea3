"""The latitude and longitude of each row of a table, with their hemispheres wherever they are."""

import re

from cabunit.files.table import Row, Table, header_key
from cabunit.formats.logs.points import NO_VALUE

COLUMNS = {
    "lat": (
        *("latitude", "lat_deg", "latitude_deg", "latitude_degrees", "latitude_n_s"),
        *("gps_lat", "gps_latitude"),
    ),
    "lon": (
        *("longitude", "lng", "long", "lon_deg", "longitude_deg"),
        *("longitude_degrees", "longitude_e_w", "gps_lon", "gps_lng", "gps_longitude"),
    ),
}
_SIGNS = {
    "lat": {"n": 1, "north": 1, "s": -1, "south": -1},
    "lon": {"e": 1, "east": 1, "w": -1, "west": -1},
}
_SIDE_WORDS = "(dir(ection)?|hem(i|isphere)?|ref|ind(icator)?)"
_SIDE_HEADERS = {
    "lat": re.compile(f"(lat(itude)?)?(ns|northsouth){_SIDE_WORDS}?|lat(itude)?{_SIDE_WORDS}"),
    "lon": re.compile(
        f"(lon(g|gitude)?)?(ew|we|eastwest){_SIDE_WORDS}?|(lon(g|gitude)?|lng){_SIDE_WORDS}"
    ),
}
_LETTERED = re.compile(r"([a-z]{0,5}) ?([^a-z]{1,40}?) ?([a-z]{0,5})")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_MINUTE, _SECOND = "['\u2032\u2019]", "(?:[\"\u2033\u201d]|'')"
_SEXAGESIMAL = re.compile(
    f"(-?){_PART} ?[°\u00ba](?: ?{_PART} ?{_MINUTE}?(?: ?{_PART} ?{_SECOND}?)?)?"
)


class TablePlaces:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._in_minutes = False  # ddmm.mmmm, as NMEA has it
        keys = [header_key(header) for header in table.headers]
        unread = [index for index in range(table.width) if index not in table.columns.values()]
        self._headed = {
            axis: [index for index in unread if header.fullmatch(keys[index])][:1]
            for axis, header in _SIDE_HEADERS.items()
        }
        # Under any header, or none, a hemisphere beside the number can mean nothing else.
        self._sides = {
            axis: self._headed[axis] or [i for i in unread if abs(i - table.columns[axis]) == 1]
            for axis in _SIGNS
        }

    def place(self, row: Row) -> tuple[float, float] | None:
        texts = row.text("lat").lower(), row.text("lon").lower()
        if texts[0] in NO_VALUE or texts[1] in NO_VALUE:
            return None
        lat, lat_sign = self._angle(row, "lat", texts[0])
        lon, lon_sign = self._angle(row, "lon", texts[1])
        self._in_minutes |= (
            bool(lat_sign and lon_sign)
            and (lat >= 100 or lon > 180)
            and (
                max(lat % 100, lon % 100) < 60
                and (lon > 90 or lat > 180)  # or they are only swapped
            )
        )
        if self._in_minutes:
            lat, lon = (value // 100 + value % 100 / 60 for value in (lat, lon))
        return lat * (lat_sign or 1), lon * (lon_sign or 1)

    def _angle(self, row: Row, axis: str, text: str) -> tuple[float, int | None]:
        """Its size and sign if a hemisphere is given, or else its signed value."""
        signs, sign = _SIGNS[axis], None
        if (parts := _LETTERED.fullmatch(text)) and parts[1] + parts[3] in signs:
            sign, text = signs[parts[1] + parts[3]], parts[2]
        try:
            value = _sexagesimal(text) or self._table.parse_number(text.rstrip("°"))
        except ValueError as error:
            raise row.cell_error(axis, error) from None
        beside = [row.cells[i].strip().lower() for i in self._sides[axis] if i < len(row.cells)]
        sign = sign or next((signs[side] for side in beside if side in signs), None)
        if sign is None and self._headed[axis] and value > 0 and not any(map(_is_number, beside)):
            raise row.cell_error(
                axis, f"has nothing for its hemisphere, such as {min(signs).upper()}"
            )
        if sign == 1 and value < 0:
            raise row.cell_error(axis, "is negative, which its hemisphere contradicts")
        return (abs(value) if sign else value), sign


def _is_number(text: str) -> bool:
    """A column headed `ns` may hold nanoseconds, or the number of satellites."""
    return text[-1:].isdigit()


def _sexagesimal(text: str) -> float | None:
    if not (parts := _SEXAGESIMAL.fullmatch(text)):
        return None
    degrees, minutes, seconds = (float((p or "0").replace(",", ".")) for p in parts.groups()[1:])
    if max(minutes, seconds) > 60:
        raise ValueError("has over 60 minutes or seconds")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if parts[1] else 1)
