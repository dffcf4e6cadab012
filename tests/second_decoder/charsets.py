"""The encodings that a text may come back in (§16.1), by their names in the WHATWG standard."""

import codecs
from collections.abc import Callable
from functools import partial

from .errors import DamagedError

Encode = Callable[[str], bytes]

UNICODE = "utf-8", "utf-16le", "utf-16be"
USER_DEFINED = "x-user-defined"
PYTHONS_NAMES = {
    **{f"iso-8859-{n}": f"iso8859-{n}" for n in (*range(2, 9), 10, *range(13, 17))},
    **{f"windows-{n}": f"cp{n}" for n in (874, *range(1250, 1259))},
    "ibm866": "cp866",
    "iso-8859-8-i": "iso8859-8",
    "koi8-r": "koi8-r",
    "koi8-u": "koi8-u",
    "macintosh": "mac-roman",
    "x-mac-cyrillic": "mac-cyrillic",
}
# Where the standard's tables differ from Python's, other than in control characters.
DEPARTURES = {"koi8-u": {0xAE: "ў", 0xBE: "Ў"}, "windows-1255": {0xCA: "\u05ba"}}


def encoder(name: str) -> Encode:
    name = name.lower()
    if name in UNICODE:
        return partial(codecs.encode, encoding=name)
    if name != USER_DEFINED and name not in PYTHONS_NAMES:
        raise DamagedError(f"the encoding {name} is unknown")
    return partial(_encode, {_character(name, byte): byte for byte in range(256)})


def _character(name: str, byte: int) -> str:
    if name == USER_DEFINED:
        return chr(byte if byte < 0x80 else 0xF700 + byte)
    known = bytes([byte]).decode(PYTHONS_NAMES[name], "ignore")
    control = chr(byte) if byte < 0xA0 else ""
    return DEPARTURES.get(name, {}).get(byte) or known or control


def _encode(table: dict[str, int], text: str) -> bytes:
    try:
        return bytes(table[character] for character in text)
    except KeyError as error:
        raise DamagedError(f"the encoding lacks {error}") from error
