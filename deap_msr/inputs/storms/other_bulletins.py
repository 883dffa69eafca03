"""Storm reports that are not read, each known by its name."""

import re
import zipfile
from contextlib import suppress
from typing import BinaryIO

from deap_msr.errors import InputError
from deap_msr.files.archives import DAMAGE, ZIP
from deap_msr.inputs.storms.wrappers import out_of_json, plain_words

OPENING = 200_000
"""Characters in which a bulletin names itself, even after a saved page's menus and scripts."""
BINARY_OPENING = 512
"""Bytes: room for the heading that a weather service's feed puts before a binary message."""

_READ = "an NHC forecast advisory, a JTWC warning, an ATCF forecast or best track, or a HURDAT2 file"
_TYPED = (
    "or type its centre and gale radius in a scenario file,"
    ' like "storms": [{"lat": -21, "lon": 155.5, "radius": "150 nm"}]'
)
_ANY = f"Bring {_READ}, {_TYPED}"
_NHC = "Bring the storm's forecast advisory (TCM), the one with 'CENTER LOCATED NEAR'"
_JTWC = "Bring the storm's warning, as text or as JMV 3.0 data (.tcw)"
_ABROAD = f"Bring JTWC's warning on the same storm, {_TYPED}"
_LAYER = f"{_ANY}. Polygons to keep out of go after --no-fly"

_BINARIES = {
    rb"BUFR...[\x02-\x04]": f"a BUFR message, such as ECMWF's tracks. {_ANY}",
    rb"GRIB...[\x01\x02]": f"a GRIB forecast, which goes after --wind. For --storm, bring {_READ}",
    rb"\A(?:\x89HDF|CDF[\x01\x02\x05])": f"a NetCDF file, such as IBTrACS or a forecast for --wind. {_ANY}",
    rb"\A\x00\x00\x27\x0a": f"a shapefile. {_ANY}",
}
_ZIPPED = {".kml": f"a KMZ layer. {_LAYER}", ".shp": f"a zipped shapefile. {_ANY}"}

_STRUCTURES = {
    r"\bSID\W+SEASON|USA_R34": f"an IBTrACS table. {_ANY}",
    r'"ACTIVESTORMS"': "NHC's list of storms (CurrentStorms.json). Bring the page that its 'forecastAdvisory' links to",
    r'(?s)\A(?!.*"PRODUCTTEXT").*"PRODUCTCODE"': (
        "the weather service's list of products, without their texts. Bring what the '@id' of a TCM product links to"
    ),
    r"API\.WEATHER\.GOV/PROBLEMS": "an error message from the weather service. Fetch the advisory again",
    r"API\.WEATHER\.GOV/ALERTS": f"an alert of the weather service. {_NHC}",
    r"<CXML": f"a CXML (Cyclone XML) file. {_ANY}",
    r"TROPICALCYCLONEADVISORY\b": f"an aviation advisory (TCA) in IWXXM, which has no wind radii. {_ANY}",
    r'XML\.KISHOU\.GO\.JP|"TYPHOONNUMBER"': f"a report of the Japan Meteorological Agency. {_ABROAD}",
    r"<TROPICALCYCLONETRACK": f"a track of the Hong Kong Observatory. {_ABROAD}",
    r"WWW\.GDACS\.ORG": f"a GDACS report. {_ANY}",
    r'<KML|FEATURECOLLECTION|"TYPE"\s*:\s*"FEATURE"|"GEOMETRYTYPE"': f"a KML or GeoJSON layer. {_LAYER}",
    r"<(?:CAP:)?ALERT\b": f"a CAP alert. {_ANY}",
    r"<RSS\b|<FEED\b": "a news feed without the text of a forecast advisory or warning. Bring the one that it links to",
    r"(?m)^66666 +\d{4} +\d+ +\d{4} +\d{4} \d \d .*\d{8}\s*\n\d{10} ": (
        f"a best track of the China Meteorological Administration. {_ANY}"
    ),
    r"(?m)^66666 ": f"a best track of the Japan Meteorological Agency. {_ANY}",
    r"(?m)^[A-Z]{2}, *\d\d?, *\d{12},": f"an ATCF file of fixes (f-deck). {_ANY}",
    r"(?m)^[A-Z]{2}, *\d\d?, *\d{10}, *[A-Z]{2},": f"an ATCF file of probabilities (e-deck). {_ANY}",
    r"(?m)^[A-Z]{3,4} +\d\d[A-Z] \S+ +\d{8} \d{4} \d{3}[NS] ": f"a TCVitals file. {_ANY}",
    r"\d\d/\d\d/\d{4} M= ?\d+ +\d+ SNBR=": "a track in the first HURDAT format. Bring HURDAT2",
}
"""Marks in a file as it is written. The first entry that fits gives the name."""

_TITLES = {
    r"(?:FORECAST/|MARINE )ADVISORY NUMBER": (
        "an NHC forecast advisory without a line like 'CENTER LOCATED NEAR 27.0N 92.0W'. Bring its whole text"
    ),
    r"\bTCP(?:AT|EP|CP)\d|PUBLIC ADVISORY|ADVISORY NUMBER \w+\S* (?:NWS )?(?:TPC|NATIONAL HURR|CENTRAL PAC)": (
        f"an NHC public advisory, which has no wind radii by quadrant. {_NHC}"
    ),
    r"\bTCD(?:AT|EP|CP)\d|DISCUSSION NUMBER": f"an NHC discussion, which has no wind radii. {_NHC}",
    r"\bPWS(?:AT|EP|CP)\d|WIND SPEED PROBABILITIES": f"NHC's table of wind speed probabilities. {_NHC}",
    r"\bTCU(?:AT|EP|CP)\d|TROPICAL CYCLONE UPDATE (?:NWS|NATIONAL)": f"an NHC tropical cyclone update. {_NHC}",
    r"\bTWO(?:AT|EP|CP)\b|TROPICAL WEATHER OUTLOOK": f"a tropical weather outlook. {_ANY}",
    r"\bTWD(?:AT|EP)\b|TROPICAL WEATHER DISCUSSION": f"NHC's tropical weather discussion. {_NHC}",
    r"CENTER TROPICAL CYCLONE REPORT": "a report written after a storm. Bring its ATCF best track or HURDAT2",
    r"CENTRO NACIONAL DE HURACANES": f"an NHC bulletin in Spanish. {_NHC}",
    r"\bWTUS8\d|LOCAL STATEMENT|LOCAL WATCH/WARNING|WATCH/WARNING BREAKPOINTS": (
        f"a local statement of the US weather service. {_NHC}"
    ),
    r"\bWTPQ\d\d PGUM|TIYAN GU": f"an advisory of the weather service on Guam. {_ABROAD}",
    r"\bFK[A-Z]{2}\d\d [A-Z]{4}|ICAO ADVISORY|\bTC ADVISORY": (
        f"an aviation advisory (TCA), which has no wind radii. {_ANY}"
    ),
    r"\bSIGMET\b": f"a SIGMET for aviation, which has no wind radii. {_ANY}",
    r"VORTEX DATA MESSAGE|\bURNT1\d": f"a reconnaissance aircraft's message. {_NHC}",
    r"SHIPS INTENSITY FORECAST": f"the SHIPS model's guidance. {_NHC}",
    r"HIGH SEAS (?:FORECAST|WARNING|BULLETIN)|\bMETAREA\b": f"a high seas forecast. {_ANY}",
    r"OFFSHORE WATERS FORECAST|COASTAL WATERS FORECAST|NAVTEX MARINE": f"a marine forecast. {_ANY}",
    r"\bWD[A-Z]{2}\d\d PGTW|SUBJ\W+PROGNOSTIC REASONING|PROGNOSTIC REASONING FOR": (
        f"JTWC's prognostic reasoning, which has no wind radii. {_JTWC}"
    ),
    r"FORMATION ALERT|ALERT ATCG MIL": (
        "JTWC's formation alert, which has no wind radii. Bring a warning once there is one,"
        " or mark urgent vessels in an 'urgent' column"
    ),
    r"SIGNIFICANT TROPICAL WEATHER ADVISORY": f"JTWC's significant tropical weather advisory. {_JTWC}",
    r"\bTP[A-Z]{2}\d\d PGTW": f"JTWC's satellite fix. {_JTWC}",
    r"WARNING ATCG MIL": (
        "JTWC's short form without its storm's line, like '2025123118 07P NAME', and the row T000 after it."
        " Bring the whole file"
    ),
    r"\b\d\d[WABSPEC] (?:\([A-Z -]+\) )?WARNING NR": (
        "a JTWC warning without its 'WARNING POSITION:'. Bring its whole text"
    ),
    r"\bID[DQWYN]\d{5}\b|\d\d A(?:BRF|DRM|PRF|MMC) \d{6}|BUREAU OF METEOROLOGY|TECHNICAL BULLETIN: AUSTRALIA": (
        f"a bulletin of Australia's Bureau of Meteorology (BoM). {_ABROAD}"
    ),
    r"\bFMEE\b|LA R[EÉ]UNION|M[EÉ]T[EÉ]O[- ]FRANCE": f"a bulletin of Météo-France La Réunion. {_ABROAD}",
    r"\bRJTD\b|RSMC TROPICAL CYCLONE (?:ADVISORY|PROGNOSTIC|BEST)|JAPAN METEOROLOGICAL|台風第": (
        f"a report of the Japan Meteorological Agency (JMA). {_ABROAD}"
    ),
    r"\bDEMS\b|INDIA METEOROLOGICAL|(?:RSMC|CYCLONES),? NEW DELHI": (
        f"a bulletin of the India Meteorological Department (IMD). {_ABROAD}"
    ),
    r"\bNFFN\b|RSMC NADI|FIJI METEOROLOGICAL": f"a bulletin of Fiji's weather service (RSMC Nadi). {_ABROAD}",
    r"\bRPMM\b|PAGASA|TROPICAL CYCLONE BULLETIN NR": f"a bulletin of PAGASA, in the Philippines. {_ABROAD}",
    r"\bBABJ\b|CHINA METEOROLOGICAL|SUBJECTIVE FORECAST|中央气象台": (
        f"a bulletin of the China Meteorological Administration (CMA). {_ABROAD}"
    ),
    r"\bVHHH\b|HONG KONG OBSERVATORY|香港天文台": f"a bulletin of the Hong Kong Observatory (HKO). {_ABROAD}",
    r"\bRKSL\b|\bKMA TROPICAL|KOREA METEOROLOGICAL": f"a bulletin of Korea's weather service (KMA). {_ABROAD}",
    r"\bRCTP\b|CENTRAL WEATHER (?:BUREAU|ADMINISTRATION)|中央氣象": f"a bulletin of Taiwan's CWA. {_ABROAD}",
    r"\bVTBB\b|THAI METEOROLOGICAL": f"a bulletin of Thailand's weather service. {_ABROAD}",
    r"\bNZKL\b|METSERVICE|TCWC WELLINGTON": f"a bulletin of New Zealand's MetService. {_ABROAD}",
    r"\bBMKG\b|TCWC JAKARTA": f"a bulletin of Indonesia's BMKG. {_ABROAD}",
    r"\bFIMP\b|MAURITIUS METEOROLOGICAL": f"a bulletin of Mauritius's weather service. {_ABROAD}",
    r"\bCWHX\b|CANADIAN HURRICANE CENTRE|ENVIRONMENT (?:AND CLIMATE CHANGE )?CANADA": (
        f"a bulletin of the Canadian Hurricane Centre or Environment Canada. Bring NHC's forecast advisory, {_TYPED}"
    ),
    r"MET OFFICE TROPICAL CYCLONE GUIDANCE": f"the Met Office's guidance, which has no wind radii. {_ANY}",
}
"""Marks in a bulletin's words. Bulletins refer to one another, so the earliest in the text gives the name."""

_CENTRE = r"CENTER LOCATED|WARNING POSITION:"


def refuse_binary(file: BinaryIO) -> None:
    """Ahead of the common reader of files, whose advice is for vessels and areas."""
    file.seek(0)
    head = file.read(BINARY_OPENING)
    names = [name for mark, name in _BINARIES.items() if re.search(mark, head, re.DOTALL)]
    if head.startswith(ZIP):
        with suppress(*DAMAGE):  # The common reader words that.
            members = [member.lower() for member in zipfile.ZipFile(file).namelist()]
            names += [name for suffix, name in _ZIPPED.items() if any(one.endswith(suffix) for one in members)]
    if names:
        raise InputError(f"is {names[0]}")


def refusal(text: str) -> InputError:
    """For a text in which no storm could be read."""
    opening = text[:OPENING].upper()
    if name := next((name for mark, name in _STRUCTURES.items() if re.search(mark, opening)), None):
        return InputError(f"is {name}")
    bulletin = (out_of_json(text) or text)[:OPENING]
    words = plain_words(re.split(r"(?i)<pre\b[^<>]*>", bulletin, maxsplit=1)[-1])  # A page's menus name every product.
    if titles := [(found.start(), name) for mark, name in _TITLES.items() if (found := re.search(mark, words))]:
        return InputError(f"is {min(titles, key=lambda title: title[0])[1]}")
    if re.search(_CENTRE, words):
        return InputError(f"speaks of a storm's centre, but not with wind radii in a form that is read. {_ANY}")
    return InputError(f"is not {_READ}. Bring one of these, {_TYPED}")
