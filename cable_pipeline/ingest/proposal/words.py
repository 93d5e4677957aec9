"""The words that hint at a column's role, in its header or among its values. All are plain: lower case, no accents."""

import re

from cable_pipeline.ingest.cells import header_key
from cable_pipeline.ingest.date_words import plain

EXACT = 6.0  # the weight of a header that is our own name for the column
_ID = r"(id|ident\w*|no|nr|num|number|nummer|ref|key|code|guid)\W*$"
_CABLE = r"segment|asset|cable|kabel|section|facility|equipment|main|pipe|span|line|conductor|troncon|tramo|leitung"
_OUTAGE = r"outage|incident|event|ticket|fault|failure|break|interrupt|storing|storung|panne|averia|guasto"
_LAID = r"install|laid|inservice|commission|built|construct|vintage|energi[sz]|startup|aanleg|gelegd|baujahr|verleg|"
_LAID += r"inbetrieb|bouwjaar|pose|enservice|instala|posa"
_RETIRED = r"retire|remov|abandon|decommission|validto|outofservice|stillleg|ausserbetrieb|buitenbedrijf|verwijder"
_EDITED = r"updat|edit|creat|modif|chang|export|extract|inspect|status|mutat|wijzig|geandert"
_FEEDER = r"feeder|circuit|abgang|depart$|richting|alimentador"
_ROW_NUMBER = r"^(objectid\d*|fid|oid|ogcfid|rowid|rownum\w*|index)$"
_OTHER_MEASURE = r"size|diam|volt|kv|cust|depth|score|cost|coord|width|area|year|age$|minutes|duration|count$"

# Patterns for a header without spacing. The first that fits gives the weight, and one below zero speaks against.
_HEADERS: dict[str, dict[str, float]] = {
    "segment_id": {
        f"{_ROW_NUMBER}|{_FEEDER}|road|street|node|{_OTHER_MEASURE}": -3,
        rf"({_CABLE}).*{_ID}|^id({_CABLE})": 3,
        rf"^({_CABLE})$|functionallocation": 2.5,
        "globalid": 0.5,
        _ID: 1,
    },
    "outage_id": {
        f"{_ROW_NUMBER}|globalid": -3,
        rf"({_OUTAGE}).*{_ID}|^(id|no)({_OUTAGE})|^({_OUTAGE}|notification|meldung|melding)$": 3,
        rf"^{_ID}": 2,
    },
    "cable_type": {
        r"lin(ed|ing|er)|jacket|sheath|conductor|duct|conduit|coat|joint|soil|surface|repair|owner|status|phas": -3,
        r"cabletype|kabeltyp|typeofcable|insulation|isolat|isolier|aislam": 3,
        r"^materia+l$|^materiau$": 2.5,
        r"materia|werkstoff": 2,
        rf"^({_CABLE}|object)?(type?|tipo|soort|art)$": 1.5,
    },
    "installed_on": {
        rf"{_RETIRED}|lin(ed|ing)|rejuven|inject": -4,
        _LAID: 3,
        _EDITED: -4,
        r"year|jaar|jahr|annee|date|datum|fecha": 0.5,
    },
    "occurred_on": {
        rf"{_LAID}|{_EDITED}|restor|return|clos|repair|end$|^end|ende|eind": -4,
        rf"({_OUTAGE}).*(dat|time|start|year|begin)|dat.*({_OUTAGE})|occurred": 3,
        r"^(date|datum|fecha|data|start|begin|time|aanvang)|report": 2,
        r"date|datum|year|jaar|jahr": 1,
    },
    "length": {
        r"shape.*len|stlength": 2,
        r"^(cable|segment|measured|actual)?(length|lengte|lange|laenge|longueur|longitud(?!e)|lunghezza)": 3,
        r"length|^len|footage|lengte|lange|laenge|longueur|comprimento|^(km|met(er|re)s|feet|miles)$": 2.5,
        rf"{_OTHER_MEASURE}|{_ID}": -3,
    },
    "retired_on": {_RETIRED: 3},
    "rejuvenated_on": {r"rejuven|inject": 3},
    "feeder_id": {r"length|count|type|volt|breaker": -3, _FEEDER: 3},
    "customers": {r"min|hour|cmi|name|type|(id|no)$": -3, r"customer|^cust|kunden|klanten|clients|clientes": 3},
    "cause": {r"cause|causa|ursache|oorzaak": 3, r"reason": 2},
    "component": {r"component|failed(part|equipment)|onderdeel|bauteil": 3},
    "minutes": {r"^(duration|outage|dauer|duur)*\W*(in)?min(ute)?[sn]?\W*$": 3},
    "x": {r"^(x|xcoord.*|pointx|easting|lon|long|longitude)$": 3},
    "y": {r"^(y|ycoord.*|pointy|northing|lat|latitude)$": 3},
    "geometry": {r"wkt|geom|^shape$": 3},
}
_TABLES: dict[str, dict[str, float]] = {
    "cable": {
        r"abandon|retired|propos|plan|overhead|(^|_)oh|service|second|duct|conduit|trench|anno|archiv|_old": -1.5,
        r"cable|kabel|underground|(^|_)ug|primary|register|asset": 1,
        r"main|line|segment|conductor|pipe": 0.5,
    },
    "outages": {_OUTAGE: 2},
}

MEANINGLESS_HEADER = re.compile(r"[a-z]{1,2}|(col|column|field|var|unnamed:?|[a-z])\d+")
STATUS_HEADER = re.compile(r"status|state$|lifecycle|planned|toestand|zustand|etat|estado")
KIND_HEADER = re.compile(r"type|class|kind|categor|asset|equipment|network|construction|placement")
SAME_TYPE = {
    "PILC": ("pilc", "paper", "paperlead", "papier", "gplk", "massekabel", "papel"),
    "XLPE": ("xlpe", "xlp", "vpe", "pex", "crosslinkedpolyethylene"),
    "TR-XLPE": ("trxlpe", "trxlp", "xlpetr", "wtrxlpe"),
    "HMWPE": ("hmwpe", "hmpe", "hmw"),
    "EPR": ("epr", "ethylenepropylenerubber"),
}
TYPE = re.compile(r"xlp|pilc|\bh?epr\b|hmw|paper|papier|gplk|\b(vpe|pex?|pvc|[hl]dpe|ci|di|ac)\b|rubber|polyeth|iron")
AGING = re.compile(r"insulat|\bag(e|ed|e?ing)\b|wear|deteriorat|water ?tree|corrosi|unknown|equipment|veroud|alterung")
NOT_AGING = re.compile(
    r"\bdig|\bdug|third|3rd|excavat|contractor|extern|vandal|theft|lightning|storm|weather|flood|\bfire|animal|rodent|"
    r"vehicle|accident|\bplanned|scheduled|workmanship|install|human|operator|mechanical damage|vegetation|graaf|"
    r"bagger|fremd|tiers|terceros|montage"
)
CABLE_PART = re.compile(r"cable|kabel")
OTHER_PART = re.compile(
    r"joint|splice|terminat|elbow|pothead|connector|\bmof|muffe|endverschl|eindsluit|jonction|transformer|switch|fuse|"
    r"breaker|arrester|\bpole"
)
NO_FAILURE = re.compile(
    r"cancel|\bvoid|duplicate|false alarm|no fault|rejected|deleted|^test$|^planned|^scheduled|annul|storniert"
)
NOT_IN_SERVICE = re.compile(r"propos|^planned|design|under construction|not (yet )?(built|installed)|ge?plan[dt]")
GONE = re.compile(r"abandon|retired|removed|decommission|out of service|inactive|replaced|stillgelegt|buiten bedrijf")
NOT_CABLE = re.compile(r"overhead|^oh$|aerial|freileitung|bovengronds|aerien")


def squashed(text: str) -> str:
    return re.sub(r"[\s_\-./]+", "", plain(text))


def header_weight(column: str, header: str) -> float:
    key = plain(header_key(header))
    if key == header_key(column):
        return EXACT
    return next((weight for pattern, weight in _HEADERS.get(column, {}).items() if re.search(pattern, key)), 0)


def table_weight(source: str, name: str) -> float:
    patterns = _TABLES["outages" if source == "outages" else "cable"]
    return next((weight for pattern, weight in patterns.items() if re.search(pattern, plain(name))), 0)
