"""Text in any common encoding, as UTF-8 with Unix line ends."""

import codecs
import re
import unicodedata
from itertools import islice

import charset_normalizer

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
_FOREIGN_LINE = re.compile(rb"^[^\n\x80-\xff]*+[\x80-\xff].*", re.MULTILINE)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# What Central European letters turn into when read as cp1252, where no Western word has them.
_NOT_WESTERN = re.compile(
    r"[a-z][³¹¾¼¿ºþ]+[a-z]|[a-z]{2}[¹¿]|[a-z]{3}³|[£¥¯³\ufffd][a-z]{2}|[a-z]{2}æ\b|(?<!voc)ê\b"
    r"|[ìù][a-z]|[bdfhjlmprstvz]nì\b|õ(?!e)|ñ(?![aeiouáéíóú])|œ(?![uidt])|\bè[a-z]{3}"
    r"|[øèì]\w*[íáýšž]|[íáýšž]\w*[øèì]|(?:\b[dpt]|[a-z][bdpt])ø[ei]"
)
_CENTRAL = set("áäăâąćčďđéěęíîĺľłńňóôöőŕřśšşťţúůüűýźżž„”“’‘–—…°§×±«»€\u00a0")
_LOOK_ALIKES = {
    **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f", ""),
    **dict(zip("－．／：０１２３４５６７８９", "-./:0123456789", strict=True)),
}


def to_utf8(raw: bytes, encoding: str | None, notes: list[str]) -> bytes:
    encoding = encoding or _marked_encoding(raw)
    head = raw[:4096]
    if encoding is None and len(_CONTROL.findall(head)) > 0.05 * len(head):
        raise ValueError("the file is neither text nor an xlsx workbook; save it as CSV or xlsx")
    if encoding or not raw.isascii():
        raw = plain(_decode(raw, encoding) if encoding else _guess(raw, notes)[0]).encode()
    if b"\r" in raw:
        raw = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.replace(b"\0", b"").rstrip(b"\x1a")


def decode(raw: bytes, encoding: str | None, notes: list[str]) -> tuple[str, str]:
    """Text exactly as it was typed, and its encoding. ``encoding`` settles what is not Unicode."""
    if marked := _marked_encoding(raw):
        return _decode(raw, marked), marked
    try:
        return raw.decode("utf-8-sig"), "utf-8"
    except UnicodeDecodeError:
        return (_decode(raw, encoding), encoding) if encoding else _guess(raw, notes)


def plain(text: str) -> str:
    """One spelling for characters that look alike."""
    if text.isascii():
        return text
    for odd, usual in _LOOK_ALIKES.items():
        text = text.replace(odd, usual)
    return unicodedata.normalize("NFC", text)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > min(len(raw), 2000) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is unknown; try one like 'cp1252'") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"row {line} is not valid {encoding}; give the right encoding= or save as UTF-8"
        ) from None


def _guess(raw: bytes, notes: list[str]) -> tuple[str, str]:
    try:
        return raw.decode(), "utf-8"
    except UnicodeDecodeError:
        pass
    sample = b"\n".join(line[0][:1000] for line in islice(_FOREIGN_LINE.finditer(raw), 200))
    as_utf8 = sample.decode(errors="surrogateescape")
    stray = len(_STRAY_BYTE.findall(as_utf8))
    if sum(not letter.isascii() for letter in as_utf8) >= 2 * stray:
        notes.append("The file is UTF-8 apart from a few bytes, which were read as cp1252.")
        return _STRAY_BYTE.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"),
            raw.decode(errors="surrogateescape"),
        ), "utf-8"
    encoding = _code_page(sample)
    notes.append(f"The file is not UTF-8 and was read as {encoding}; encoding= changes that.")
    return raw.decode(encoding, "replace"), encoding


def _code_page(sample: bytes) -> str:
    if _is_cyrillic(sample.decode("cp1251", "replace")):
        return "cp1251"
    central = {letter for letter in sample.decode("cp1250", "replace").lower() if letter > "\x7f"}
    if central <= _CENTRAL and _NOT_WESTERN.search(sample.decode("cp1252", "replace").lower()):
        return "cp1250"
    # Western text has its accents one or two at a time; short samples of it mislead the detector.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_cyrillic(text: str) -> bool:
    """Whole words, in a usual mix of cases, that consist mostly of the commonest letters."""
    words = [word for word in re.findall(r"[^\W\d_]{2,}", text) if not word.isascii()]
    usual = all(re.fullmatch("[Ѐ-ЯҐ]?[а-џґ]+|[Ѐ-ЯҐ]+", word) for word in words)
    letters = "".join(words).lower()
    return usual and 2 * sum(letter in "оеаинтсрвлд" for letter in letters) > len(letters)
