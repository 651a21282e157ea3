"""A train order railway 40 km long, with each kind of location.

ALDER (interface, km 2) - BOX (block, 8) - KARRI (loop, 14) - SAL (siding, 22) -
TUART (short loop, 29) - YATE (terminal, 38).
"""

from functools import cache

from support.route import line_json, lon_at

from cabunit.formats.routes.load import route_from_sources

SIGNS = """location,sign,km,direction
ALDER,begin_tow,2,increasing
ALDER,end_tow,2,decreasing
BOX,location_ahead,6,increasing
BOX,yard_limit,8,increasing
BOX,yard_limit,8.5,decreasing
KARRI,location_ahead,11,increasing
KARRI,yard_limit,13,increasing
KARRI,shunt_limit,13.5,decreasing
KARRI,clearance_post,14.1,decreasing
KARRI,clearance_post,16.1,increasing
KARRI,shunt_limit,16.7,increasing
KARRI,yard_limit,17.2,decreasing
SAL,yard_limit,21,increasing
SAL,shunt_limit,21.5,decreasing
SAL,shunt_limit,23,increasing
SAL,yard_limit,23.5,decreasing
TUART,yard_limit,28,increasing
TUART,clearance_post,29.1,decreasing
TUART,clearance_post,30.1,increasing
TUART,yard_limit,31.2,decreasing
YATE,yard_limit,36,increasing
YATE,stop,39,increasing
"""
LOOPS = """name,end,points_km,mli_km,zone_start_km,zone_end_km,turnout_speed
Karri,West,14,13.98,9,11,35
Karri,East,16.2,16.22,21.2,19.2,35
Tuart,West,29,28.98,24,26,35
Tuart,East,30.2,30.22,35.2,33.2,35
"""


def files(signs=SIGNS, loops=LOOPS, **tables):
    tables = {"signs": signs, "loops": loops, "speeds": "from_km,to_km,speed\n0,40,80\n", **tables}
    return {
        "route.toml": 'name = "Timber line"\nunits = "km/h"\n',
        "track.geojson": line_json([[lon_at(km), 0] for km in range(41)]),
        **{f"{name}.csv": text for name, text in tables.items() if text},
    }


@cache
def signed_route(**tables):
    return route_from_sources({name: text.encode() for name, text in files(**tables).items()})


def signed_folder(parent, **tables):
    folder = parent / "timber"
    folder.mkdir()
    for name, text in files(**tables).items():
        (folder / name).write_text(text)
    return folder
