"""What a layer holds, from its name: the US National CAD Standard's words, and everyday ones."""

import re

from cosim.errors import InputError, Place, require_known
from cosim.importing.words import plain_words

ROLES = ("walls", "windows", "doors", "exits", "stairs", "rooms", "obstacles", "labels", "ignore")
OPENINGS, OTHER = "doors and windows", "other"
# Patterns for whole words. The first role that has one in the name decides.
_WORDS = {
    "obstacles": r"obstacles? no.(entry|entree|access|go)",
    "ignore": r"""
        \w*furn\w* \w*mobel\w* mobili\w* meubles? muebles? (?<!stair.)case casework eqpm eqp
        equip\w* fixt\w* pfix sanit\w* plumb\w* dims? dimensions? \w*massung cot[ae]s? anno\w*
        notes? te?xte?s? iden tags? symb? grids? axis axes? achsen? colcl cntr title\w* ttlb
        defpoints demo\w* abbruch ovhd overhead above head headers? clng ceiling roof beams?
        foot(er|ing)s? fndn foundation stem elec\w* lite lighting hvac plants? trees? topo\w*
        signs? signage hidden garage.door 家具 标注 轴线""",
    OTHER: r"below sill projection",
    "windows": r"""
        glaz\w* glass windows? win wndw curt\w* cwmg fenster fenetres? vitrages? ventanas?
        finestr[ae] ramen janelas? \w*窗\w*""",
    "doors": r"doors? dr turen tur tueren tuer portes? puertas? portas? deur deuren \w*门\w*",
    OPENINGS: r"""
        openings? opng doors?windows? windows?doors? offnungen menuiseries? baies? carpinteria
        aberturas? kozijn\w*""",
    "exits": r"exits? entrances? \w*ausgang\w* eingang sorties? entrees? salidas? \w*出口",
    "walls": r"""
        \w*walls? wl partitions? prtn cols? columns? \w*wande? \w*waende mauer\w* stutzen?
        murs? cloisons? poteaux? muros? pared(es)? tabiques? pilar(es)? muri pareti muur muren
        wanden kolom\w* paredes? \w*墙\w* 柱子?""",
    "stairs": r"stair\w* strs steps treppen? escaliers? escaleras? trap trappen 楼梯",
    "rooms": r"rooms? units? spaces? spce area walkable\w* raume? raeume locaux pieces 房间",
}
_PATTERNS = {
    role: re.compile(rf"\b({'|'.join(words.split())})\b") for role, words in _WORDS.items()
}
_LABELS = r"label|iden|\bid\b|name|\bnm\b|room|\brm\b|space|raum|nom|local|房间"


def _words_of(layer: str) -> str:
    """Without the prefix that a reference gives it, and with WallExterior as two words."""
    own = re.split(r"\||\$\d+\$", layer)[-1]
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", own))


def role_by_name(layer: str) -> str:
    words = _words_of(layer)
    roles = [role for role, pattern in _PATTERNS.items() if pattern.search(words)]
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
