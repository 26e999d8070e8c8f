"""The encoding of a file that is not in UTF-8, from its first bytes or its XML declaration."""

import codecs
import re

from nnlops_gen.base.wide_text import wide_encoding

_DECLARATION = re.compile(rb"\s*+(<\?xml\s[^<>]*+>)")
_DECLARED = re.compile(rb"""\sencoding\s*=\s*["']([\w.:-]+)""")
# Python's names of those that extend ASCII. Text whose declaration reads as ASCII is in no other, whatever it says.
_CODE_PAGES = ("iso8859", "cp125", "cp437", "cp8", "cp9", "mac", "koi8", "shift_jis", "euc", "gb", "big5")


def _declared(start: bytes) -> str | None:
    if not ((declaration := _DECLARATION.match(start)) and (name := _DECLARED.search(declaration[1]))):
        return None
    try:
        encoding = codecs.lookup(name[1].decode()).name
    except LookupError:
        return None
    return encoding if encoding.startswith(_CODE_PAGES) else None


def foreign_encoding(start: bytes) -> str | None:
    """Return the encoding that has to be undone. A byte-order mark overrules the declaration."""
    if start[:4].count(0) == 3:  # an ASCII character in UTF-32, with no mark
        return "utf-32-be" if start[0] == 0 else "utf-32-le"
    return wide_encoding(start) or _declared(start)


def without_declaration(start: bytes) -> bytes:
    """Return the start of a text without its XML declaration. Lines keep their numbers."""
    if declaration := _DECLARATION.match(start):
        return b"\n" * declaration[0].count(b"\n") + start[declaration.end() :]
    return start
