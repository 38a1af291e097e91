"""Reading files however they were saved, and keeping outputs off them."""

import codecs
import json
import locale
import os
import re
import sys
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from wardroute.instances.reading.errors import located, quoted, warn
from wardroute.instances.reading.limits import (
    MAX_FILE_BYTES,
    MAX_NESTING,
    MAX_SETTINGS_BYTES,
    LimitError,
    require_within,
)
from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import file_error_cause

PathLike = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
# An Instance does not know its files, and `save` must not write over them.
_loaded: set[str] = set()
_CHUNK, _TRIAL_BYTES = 1 << 20, 1 << 23
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    with located(path):
        try:
            with open(path, "rb") as file:
                require_within(os.fstat(file.fileno()).st_size, limit, "bytes")
                content = file.read(limit + 1)  # A pipe does not know its size.
        except (OSError, ValueError) as error:
            raise InputError(file_error_cause(error)) from None
        require_within(len(content), limit, "bytes")
        return content


def read_text(
    path: PathLike,
    limit: int = MAX_FILE_BYTES,
    code_page: str | None = None,
    trial: Callable[[str], object] | None = None,
) -> str:
    """A file's text with every line end as a line feed. `code_page` is for a file that is not Unicode.

    Text can take four times its file's size. So a large file's beginning goes to the reader `trial`
    first: if that is past a limit, so is the whole.
    """
    content = read_bytes(path, limit)
    if trial is not None and len(content) > 4 * _TRIAL_BYTES:
        try:
            trial(content[:_TRIAL_BYTES].replace(b"\0", b"").decode("ascii", errors="ignore"))
        except InputError as error:
            if isinstance(error, LimitError):
                raise
    with located(path):
        text = _decoded(content, path, code_page)
        del content
        if "\0" in text:
            raise InputError("this is not a text file")
        if not text or text.isspace():
            raise InputError("the file is empty")
    if "\r" in text:
        text = text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    return text.rstrip("\x1a")  # The end-of-file mark of old Windows programs.


def _decoded(content: bytes, path: PathLike, code_page: str | None) -> str:
    encoding = next((name for marks, name in _MARKS if content.startswith(marks)), None)
    if encoding is None and b"\0" in content[:200]:
        encoding = "utf-16-le" if content[1:200:2].count(0) >= content[:200:2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or b"\0" in content:
            raise InputError("this is not a text file, or it is damaged or cut off") from None
        position = error.start
    if code_page is not None:
        try:
            return content.decode(code_page)
        except LookupError:
            raise InputError(f"unknown encoding {quoted(code_page)}; try one such as cp1250") from None
        except ValueError:
            raise InputError(f"this is neither UTF-8 nor {code_page}") from None
    # Nothing in a file tells its code page. Only names can come out wrong, so one is shown.
    code_page = locale.getencoding() if sys.platform == "win32" else "cp1252"
    try:
        text = content.decode(code_page)
    except UnicodeDecodeError:
        text = content.decode(code_page := "latin-1")
    sample = quoted(text[max(0, position - 12) : position + 12])
    warn(
        f"{path}: not UTF-8, so read as {code_page}; if {sample} looks wrong, save the file as UTF-8 "
        "or name its code page with --encoding"
    )
    return text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, one at a time."""
    number, position = 1, 0
    for match in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", position, match.start())
        position = match.end()
        yield number, match[0].rstrip()


def read_json(path: PathLike) -> Any:
    text = read_text(path)
    with located(path):
        return parse_json(text)


def parse_json(text: str) -> Any:
    _require_shallow(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        ended = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the JSON ends too soon; is the file cut off?" if ended else f"not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except (ValueError, RecursionError):
        raise InputError("a number has too many digits, or the nesting is too deep") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        (key, _), *_ = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {quoted(key)} is given twice in one object")
    return mapping


def _require_shallow(text: str) -> None:
    """Count the brackets outside strings, a piece at a time, before a parser builds anything."""
    depth, in_string, left_over = 0, False, b""
    for begin in range(0, len(text), _CHUNK):
        piece = left_over + text[begin : begin + _CHUNK].encode(errors="replace")
        if b"\\" in piece:
            piece = piece.replace(b"\\\\", b"").replace(b'\\"', b"")
        left_over = b"\\" if piece.endswith(b"\\") else b""
        marks = np.frombuffer(piece.translate(None, _NOT_STRUCTURE), np.uint8)
        if len(marks):
            inside = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
            steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
            depths = depth + np.cumsum(steps * ~inside)
            require_within(depths.max(), MAX_NESTING, "levels of nesting")
            depth, in_string = int(depths[-1]), bool(inside[-1])


def read_toml(path: PathLike) -> dict[str, Any]:
    text = read_text(path, MAX_SETTINGS_BYTES)
    with located(path):
        _require_shallow(text)
        if re.search(rf"""(?m)^[ \t\[]*+(?:[\w"' -]++\.){{{MAX_NESTING}}}""", text):  # a.b.c nests too
            require_within(MAX_NESTING + 1, MAX_NESTING, "levels of nesting")
        try:
            return tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None


def remember_input(source: object) -> None:
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        _loaded.add(os.path.abspath(source))


def refuse_overwriting(output: PathLike, inputs: Iterable[object] = ()) -> None:
    """Raise if `output` is, by any name, one of the inputs or a file that an instance was loaded from."""
    for source in (*inputs, *_loaded):
        both_exist = isinstance(source, str | os.PathLike) and all(map(os.path.exists, (source, output)))
        if both_exist and os.path.samefile(source, output):  # type: ignore[arg-type]
            raise InputError(f"{output}: the output would overwrite the input {source}; choose another name")
