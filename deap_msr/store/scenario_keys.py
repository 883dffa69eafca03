"""Every key of the scenario file, by where it stands.

Reading, checking, writing, the format's number, flags, the keywords of `load_scenario` and the columns of a list of
vessels all follow from here. A new key needs an entry, a field in `model/scenario.py` and a row in docs/scenario.md.
Keys are written in this order, and checkpoints hash what is written: add anywhere, but do not reorder.
"""

import math

from deap_msr.model.airframes import USUAL_ALTITUDE
from deap_msr.model.objectives import PAPERS_OBJECTIVES
from deap_msr.model.pattern_limits import SPIRAL
from deap_msr.store import kinds
from deap_msr.store.key import REQUIRED, Key, also_at_top, by_name

POSITION_KEYS = by_name(
    Key("lat", kinds.NUMBER, "degrees north", by_hand=True),
    Key("lon", kinds.NUMBER, "degrees east", by_hand=True),
    Key("x", kinds.NUMBER, "km east", by_hand=True),
    Key("y", kinds.NUMBER, "km north", by_hand=True),
)

STATION_KEYS = by_name(
    Key("id", kinds.LABEL, "its unique name", default=REQUIRED),
    *POSITION_KEYS.values(),
    Key("motion", kinds.MOTION, "a ship's course in degrees true, and its speed", format=3, needs_speed=True),
    Key("track", kinds.LIST, "where a ship goes", format=3, needs_speed=True, by_hand=True),
)

UAV_KEYS = by_name(
    Key("id", kinds.LABEL, "its unique name", default=REQUIRED),
    Key("station", kinds.LABEL, "the id of its station", by_hand=True),
    Key("speed", kinds.POSITIVE_SPEED, "airspeed", at_top=True, option=True),
    Key(
        "endurance",
        kinds.POSITIVE_DURATION,
        "longest time aloft",
        default=math.inf,
        needs_speed=True,
        at_top=True,
        option=True,
    ),
    Key(
        "reserve",
        kinds.DURATION,
        "endurance that must be left on landing",
        default=0.0,
        format=2,
        needs_speed=True,
        at_top=True,
        option=True,
    ),
    Key("ready", kinds.DURATION, "its take-off time", default=0.0, format=2, needs_speed=True, called="ready time"),
    Key("airborne", kinds.POSITION, "its position at time 0", format=2, needs_speed=True, called="airborne start"),
    Key("full_endurance", kinds.POSITIVE_DURATION, "an airborne UAV's endurance after its turnaround", format=2),
    Key(
        "sorties",
        kinds.SORTIE_COUNT,
        "the most flights of a UAV, with one under way",
        default=1,
        format=3,
        needs_speed=True,
        at_top=True,
        option=True,
    ),
    Key(
        "turnaround",
        kinds.DURATION,
        "its own, in place of that at the top",
        format=3,
        needs_speed=True,
        called="own turnaround",
    ),
    Key(
        "climb",
        kinds.DURATION,
        "time aloft over the station after take-off",
        default=0.0,
        format=3,
        needs_speed=True,
        at_top=True,
        option=True,
    ),
    Key(
        "descent",
        kinds.DURATION,
        "time aloft over the station before landing",
        default=0.0,
        format=3,
        needs_speed=True,
        at_top=True,
        option=True,
    ),
    Key(
        "max_wind",
        kinds.POSITIVE_SPEED,
        "the strongest wind aloft that it flies in, but to get home",
        default=math.inf,
        format=3,
        needs_speed=True,
        at_top=True,
        option=True,
    ),
)

VESSEL_KEYS = by_name(
    Key("id", kinds.LABEL, "its unique name", default=REQUIRED),
    Key("name", kinds.LABEL, "a name to show beside the id", default=""),
    *POSITION_KEYS.values(),
    Key(
        "contact_range",
        kinds.LENGTH,
        "a stop this near a vessel reaches it",
        default=0.0,
        at_top=True,
        option=True,
        titles=("contactrange", "range", "contactradius", "radius"),
    ),
    Key(
        "on_scene",
        kinds.DURATION,
        "time spent at the stop",
        default=0.0,
        needs_speed=True,
        at_top=True,
        titles=("onscene", "onscenetime", "timeonscene"),
        called="on_scene time",
    ),
    Key(
        "deadline",
        kinds.DEADLINE,
        "latest arrival",
        default=math.inf,
        needs_speed=True,
        titles=("deadline", "latestarrival"),
    ),
    Key("urgent", kinds.BOOLEAN, "overrides the storms", titles=("urgent", "isurgent", "urgency")),
    Key("priority", kinds.PRIORITY, "1 is the highest", format=2, titles=("priority", "prio")),
    Key(
        "persons",
        kinds.PERSONS,
        "persons on board",
        format=2,
        titles=(
            "persons",
            "pob",
            "personsonboard",
            "peopleonboard",
            "soulsonboard",
            "sob",
            "people",
            "souls",
            "personsaboard",
        ),
    ),
    Key("weight", kinds.WEIGHT, "how much it counts in the aims", format=3, needs_speed=True, titles=("weight",)),
    Key(
        "object",
        kinds.DRIFTER,
        "what drifts",
        default="",
        format=2,
        needs_speed=True,
        titles=("object", "driftobject", "searchobject", "objecttype"),
        stored_as="drifter",
    ),
    Key("motion", kinds.MOTION, "its course in degrees true, and its speed", format=2, needs_speed=True),
    Key(
        "seen",
        kinds.PAST_MOMENT,
        "when it was at its position",
        default=0.0,
        format=2,
        needs_speed=True,
        called="seen time",
    ),
    Key(
        "position_error",
        kinds.LENGTH,
        "the error of its position when it was seen",
        default=0.0,
        format=2,
        at_top=True,
        hoisted=False,
        titles=("positionerror",),
    ),
    Key(
        "error_growth",
        kinds.SPEED,
        "how fast a position's error grows, in place of what a fix's speed or an object's kind gives",
        default=0.0,
        format=2,
        needs_speed=True,
        at_top=True,
        hoisted=False,
        option=True,
        titles=("errorgrowth",),
    ),
    Key(
        "sweep_width",
        kinds.POSITIVE_LENGTH,
        "the sensor's sweep width, to search for a vessel whose error exceeds its contact range",
        default=0.0,
        format=3,
        needs_speed=True,
        at_top=True,
        option=True,
        titles=("sweepwidth", "sweep"),
    ),
    Key(
        "pattern",
        kinds.PATTERN,
        "the shape of a search, by default the first",
        default=SPIRAL,
        format=3,
        needs_speed=True,
        at_top=True,
        option=True,
        titles=("pattern", "searchpattern"),
    ),
    Key("searched", kinds.LIST, "the empty searches flown so far", format=3, needs_speed=True, by_hand=True),
    Key("track", kinds.LIST, "its datum and error through time", format=3, needs_speed=True, by_hand=True),
)

STORM_STATE_KEYS = by_name(
    *POSITION_KEYS.values(),
    Key("radius", kinds.LENGTH, "a vessel strictly inside it is urgent", by_hand=True),
    Key("radius_50kt", kinds.LENGTH, "the radius of its winds of 50 kt", format=2, by_hand=True),
    Key("radius_64kt", kinds.LENGTH, "the radius of its winds of 64 kt", format=2, by_hand=True),
    Key("peak_wind", kinds.SPEED, "its strongest sustained wind", format=3, by_hand=True),
    Key("quadrants", kinds.OBJECT, "the radii of its winds to the NE, SE, SW and NW", format=3, by_hand=True),
)
STORM_TRACK_KEYS = by_name(Key("time", kinds.MOMENT, "when it is so", by_hand=True), *STORM_STATE_KEYS.values())

STORM_KEYS = by_name(
    Key("name", kinds.LABEL, "a name to show", default=""),
    *STORM_STATE_KEYS.values(),
    Key("reported", kinds.TIME, "the time of its report", format=2),
    Key("issued", kinds.MOMENT, "when its forecast was made", default=0.0, format=2),
    Key("ambient", kinds.OBJECT, "the uniform wind that its own is blended with", format=3, by_hand=True),
    Key("track", kinds.LIST, "where it goes", format=2, needs_speed=True, by_hand=True, entries=STORM_TRACK_KEYS),
)

AREA_KEYS = by_name(
    Key("name", kinds.LABEL, "a name to show", default="", format=2),
    *POSITION_KEYS.values(),
    Key("radius", kinds.LENGTH, "with a position, a circle", format=2, by_hand=True),
    Key("corners", kinds.LIST, "the positions of a polygon", format=2, by_hand=True),
    Key("track", kinds.LIST, "a moving circle", format=2, needs_speed=True, by_hand=True),
    Key("avoids", kinds.OBJECT, "the winds and margin that it was made from", format=2, by_hand=True),
    Key("source", kinds.LABEL, "the airspace file that it was chosen from", default="", format=3),
)
TERM_KEYS = by_name(
    Key("floor", kinds.NUMBER, "the height at which it begins, in metres", format=3, by_hand=True),
    Key("active", kinds.LIST, "the periods in which it is closed", format=3, by_hand=True),
)
OPEN_AREA_KEYS = by_name(*AREA_KEYS.values(), *TERM_KEYS.values())

TOP_KEYS = by_name(
    Key("format", kinds.NUMBER, "the version of the file's layout", by_hand=True),
    Key("name", kinds.LABEL, "a name to show", default=""),
    Key("start", kinds.TIME, "time 0", format=2),
    Key("station", kinds.OBJECT, "where UAVs start and land", by_hand=True, entries=STATION_KEYS),
    Key("stations", kinds.LIST, "several stations", by_hand=True, entries=STATION_KEYS),
    Key("uavs", kinds.UAV_COUNT, "the number of equal UAVs", option=True, by_hand=True),
    Key("fleet", kinds.LIST, "UAVs that differ", by_hand=True, entries=UAV_KEYS),
    *also_at_top(UAV_KEYS).values(),
    *also_at_top(VESSEL_KEYS).values(),
    Key("turnaround", kinds.DURATION, "from a landing to the next take-off", default=0.5, format=2, option=True),
    Key(
        "airframe",
        kinds.AIRFRAME,
        "plan for its climb, descent, runway and margins",
        default="",
        format=3,
        needs_speed=True,
        option=True,
    ),
    Key(
        "altitude",
        kinds.HEIGHT,
        "the height of flight above the station",
        default=USUAL_ALTITUDE,
        format=3,
        option=True,
    ),
    Key("wind", kinds.WIND, "degrees true that it blows from, and its speed", needs_speed=True),
    Key(
        "wind_aloft",
        kinds.FACTOR,
        "the wind in flight over the wind given, which is that at 10 m",
        default=1.0,
        format=3,
        needs_speed=True,
        option=True,
    ),
    Key("current", kinds.CURRENT, "degrees true that it sets toward, and its speed", format=2, needs_speed=True),
    Key(
        "current_error",
        kinds.SPEED,
        "what the current's error stays within nine times in ten, if it is better or worse known than usual",
        format=3,
        needs_speed=True,
        option=True,
    ),
    Key(
        "urgent_within",
        kinds.DURATION,
        "a vessel is urgent if a storm's gales will reach it this soon",
        default=6.0,
        format=2,
        option=True,
    ),
    Key(
        "allow_late",
        kinds.BOOLEAN,
        "serve late, and flag, a vessel whose deadline cannot be met",
        default=False,
        format=2,
        option=True,
    ),
    Key(
        "allow_wait",
        kinds.BOOLEAN,
        "let a UAV take off later, or hold in the air, until a way is open",
        default=False,
        format=3,
        needs_speed=True,
        option=True,
    ),
    Key(
        "objectives",
        kinds.OBJECTIVE_NAMES,
        "what is minimised, by default the first three, or with a sweep width missed, waiting and total_distance",
        default=PAPERS_OBJECTIVES,
        format=3,
        needs_speed=True,
        option=True,
        called="a choice of objectives",
    ),
    Key("no_fly", kinds.LIST, "areas to keep out of", format=2, by_hand=True, entries=AREA_KEYS),
    Key("open_areas", kinds.LIST, "areas closed higher up or at other times", format=3, by_hand=True),
    Key("kept_airspace", kinds.LIST, "the parts kept of large airspace files", format=3, by_hand=True),
    Key("storms", kinds.LIST, "storms, which make vessels urgent", by_hand=True, entries=STORM_KEYS),
    Key("vessels", kinds.LIST, "the vessels to reach", by_hand=True, entries=VESSEL_KEYS),
    Key("done", kinds.LIST, "the vessels that earlier plans have reached", format=2, by_hand=True, entries=VESSEL_KEYS),
)

SCENARIO_KEYS = by_name(*(key for key in TOP_KEYS.values() if not key.at_top))
"""Those that belong to no UAV or vessel."""
OPTION_KEYS = by_name(*(key for key in TOP_KEYS.values() if key.option))
COLUMN_KEYS = by_name(*(key for key in VESSEL_KEYS.values() if key.titles))
NEWEST_FORMAT = max(key.format for outer in TOP_KEYS.values() for key in (outer, *outer.entries.values()))
