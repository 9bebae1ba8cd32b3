"""Bytes and text from a file, and one-line errors from whatever loads them."""

from __future__ import annotations

import codecs
import contextlib
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

from qiskit import QiskitError

from .limits import MAX_FILE_BYTES, USE_OPAQUE

# Word processors and web pages put in the first four, and DOS ends a file with the last.
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\u200b": "", "\x1a": ""})
_PLAIN |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # East Asian keyboards
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


def read_bytes(path: Path) -> bytes:
    """Return the content of a file that is within the limit on size."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Name the file that holds U.")
    if not path.exists():
        raise ValueError(f"{path} does not exist. Check the path, and quote it if it has spaces.")
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"{path} is past the limit of {MAX_FILE_BYTES >> 20} MiB. {USE_OPAQUE}")
    return data


def decode(data: bytes) -> str:
    """Return text in any encoding that editors save, with line feeds for line ends."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:  # These files start in ASCII, which shows the byte order without a mark.
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8"
    # A legacy code page differs from UTF-8 in comments only; elsewhere the parsers object.
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").translate(_PLAIN)
    return _MARKDOWN_FENCE.sub("", re.sub(r"\r+\n?", "\n", text))


@contextlib.contextmanager
def explained(problem: str, remedy: str) -> Iterator[None]:
    """Turn whatever a library's loader raises or prints into one ``ValueError``."""
    printed = io.StringIO()
    try:
        with contextlib.redirect_stderr(printed), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in Qiskit's Rust code is not an Exception.
        detail = error.message if isinstance(error, QiskitError) else str(error)
        detail = printed.getvalue() or detail or type(error).__name__
        # Past its first line, a report has only further errors or a backtrace.
        detail = detail.strip().partition("\n")[0].rstrip(".: ")
        raise ValueError(f"{problem}: {detail[:200]}. {remedy}") from error
