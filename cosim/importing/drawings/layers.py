"""What a layer holds, from its name: the US National CAD Standard's words, and everyday ones."""

import re

from cosim.errors import InputError, Place, require_known
from cosim.importing.words import plain_words

ROLES = ("walls", "windows", "doors", "exits", "stairs", "rooms", "obstacles", "labels", "ignore")
OPENINGS, OTHER = "doors and windows", "other"
# The first that matches a word of the name decides.
_WORDS = {
    "obstacles": r"obstacles?|no (entry|entree|access|go)",
    "ignore": (
        r"\w*furn\w*|\w*mobel\w*|mobili\w*|meubles?|muebles?|case|casework|eqpm|eqp|equip\w*|"
        r"fixt\w*|pfix|sanit\w*|plumb\w*|dim|dims|dimensions?|\w*massung|cot[ae]s?|anno\w*|notes?|"
        r"te?xte?s?|iden|tags?|symb?|grids?|axis|axes?|achsen?|colcl|cntr|title\w*|ttlb|border|"
        r"defpoints|demo\w*|abbruch|"
        r"ovhd|overhead|above|head|headers?|clng|ceiling|roof|beams?|"
        r"foot(er|ing)s?|fndn|foundation|stem|elec\w*|lite|light\w*|hvac|plants?|trees?|"
        r"topo\w*|signs?|signage|hidden|garage door|家具|标注|轴线"
    ),
    OTHER: r"below|sill|projection",
    "windows": r"glaz\w*|glass|windows?|win|wndw|curt\w*|cwmg|fenster|fenetres?|vitrages?|"
    r"ventanas?|finestr[ae]|ramen|janelas?|\w*窗\w*",
    "doors": r"doors?|dr|tur|turen|tueren|tuer|portes?|puertas?|portas?|deur|deuren|\w*门\w*",
    OPENINGS: r"openings?|opng|doors?windows?|windows?doors?|offnungen|menuiseries?|baies?|"
    r"carpinteria|aberturas?|kozijn\w*",
    "exits": r"exits?|entrances?|\w*ausgang\w*|eingang|sorties?|entrees?|salidas?|uscit[ae]|\w*出口",
    "stairs": r"stairs?|strs|stair\w+|steps|treppen?|escaliers?|escaleras?|scale|trap|trappen|楼梯",
    "walls": r"\w*walls?|wl|partitions?|prtn|cols?|columns?|\w*wand|\w*wande|\w*waende|mauer\w*|"
    r"stutzen?|murs?|cloisons?|poteaux?|muros?|pared(es)?|tabiques?|pilar(es)?|muri|pareti|"
    r"muur|muren|wanden|kolom\w*|paredes?|\w*墙\w*|柱子?",
    "rooms": r"rooms?|units?|spaces?|spce|area|walkable\w*|raum|raume|raeume|locaux|pieces|房间",
}
_LABELS = r"label|iden|\bid\b|name|\bnm\b|room|\brm\b|space|raum|nom|local|房间"


def _words_of(layer: str) -> str:
    """Without the prefix that a reference gives it, and with WallExterior as two words."""
    own = re.split(r"\||\$\d+\$", layer)[-1]
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", own))


def role_by_name(layer: str) -> str:
    words = _words_of(layer)
    roles = [role for role, names in _WORDS.items() if re.search(rf"\b({names})\b", words)]
    if "scale" in words.split() and words != "scale":  # stairs only in Italian
        roles = [role for role in roles if role != "stairs"]
    if roles[:2] == ["windows", "doors"]:
        return OPENINGS
    return roles[0] if roles else OTHER


def sounds_like_labels(layer: str) -> bool:
    return bool(re.search(_LABELS, _words_of(layer)))


class Roles:
    """The user's choices, which replace the guesses for their roles, and the guesses."""

    def __init__(self, chosen: dict[str, list[str]]) -> None:
        for role in chosen:
            try:
                require_known(role, ROLES, "role")
            except InputError as error:
                error.place = Place("--layer")
                raise
        self.chosen = chosen
        self._given = {name.casefold(): role for role, names in chosen.items() for name in names}
        self._known: dict[str, str] = {}

    def given(self, layer: str) -> str | None:
        return self._given.get(layer.casefold())

    def of(self, layer: str) -> str:
        if layer not in self._known:
            guess = role_by_name(layer)
            is_replaced = guess != "ignore" and guess in self.chosen
            given = self.given(layer)
            is_chosen = given is not None and given != "labels"
            self._known[layer] = str(given) if is_chosen else OTHER if is_replaced else guess
        return self._known[layer]
