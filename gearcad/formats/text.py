"""Text files as people, Windows and spreadsheets save them."""

import codecs
import re
import warnings
from pathlib import Path
from typing import Any

from gearcad.errors import DesignError
from gearcad.formats.code_pages import code_page
from gearcad.keys.synonyms import CAPITALS

LARGEST_FILE = 50_000_000  # bytes
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Guess(UserWarning):
    """A file can be read in more than one way, and gearcad has chosen one."""


class GuessedEncoding(Guess):
    """A file does not say which code page it is in, and a name in it depends on that."""


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        hint = "`gearcad new involute > design.toml` writes a design that works"
        raise DesignError(f"cannot be read: {error.strerror}. {hint}.") from None
    if len(data) > LARGEST_FILE:
        raise DesignError(f"is larger than the {LARGEST_FILE // 10**6} MB allowed.")
    return data


def read_text(path: Path, encoding: str | None = None) -> str:
    """With plain line ends and spaces."""
    data = read_bytes(path)
    try:
        text = data.decode(encoding or _encoding(path, data))
    except LookupError:
        raise DesignError(f"--encoding: {encoding} is not known. --encoding cp1252 works.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DesignError(f"line {line} is not text in {error.encoding}. Save the file as UTF-8.") from None
    if "\0" in text:
        raise DesignError(f"line {text.count(chr(10), 0, text.index(chr(0))) + 1} is not text. Save the file as UTF-8.")
    return re.sub("[\u00a0\u202f]", " ", re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a")))


def key_of(words: str) -> str:
    """`Face width` is `face_width`."""
    key = re.sub(r"[\s_-]+", "_", words.strip())
    return key if CAPITALS.fullmatch(key) else key.lower()


def with_plain_keys(table: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for words, value in table.items():
        if key_of(words) in plain:
            raise DesignError(f"{key_of(words)}: is given twice, in different spellings. Keep one.")
        if isinstance(value, list):
            value = [with_plain_keys(each) if isinstance(each, dict) else each for each in value]
        plain[key_of(words)] = with_plain_keys(value) if isinstance(value, dict) else value
    return plain


def _encoding(path: Path, data: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    if len(data) > 8 and (zeros := [data[i:200:2].count(0) for i in (0, 1)]) and max(zeros) > min(len(data), 200) / 4:
        return "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    try:
        data.decode()
        return "utf-8"
    except UnicodeDecodeError:
        pass
    guess = code_page(data)
    if re.search(rb"[\x80-\xaf\xb1-\xb4\xb6-\xff]", re.sub(rb"#[^\r\n]*", b"", data)):  # not in a comment, nor ° or µ
        message = f"{path} is not UTF-8, and was read as {guess}. If its names look wrong, give --encoding."
        warnings.warn(message, GuessedEncoding, stacklevel=2)
    return guess
