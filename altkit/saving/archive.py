"""The container: a zip of one JSON document and any source files, and the limits on opening it."""

import hashlib
import io
import json
import zipfile
from typing import Any, NoReturn

import numpy as np

VERSION = 3
DOCUMENT, FOLDER = "altkit.json", "files/"

# A later release may raise these limits, but never lower them.
MOST_BYTES = 500_000_000  # of the file, and of all its members when unpacked
MOST_JSON_BYTES = 200_000_000
MOST_MEMBERS = 1000
MOST_DEPTH = 100  # of lists and objects within one another
MOST_CONTAINERS = 5_000_000  # lists and objects: each takes far more memory than its two brackets

_FIRST_NAME_AT = 30  # bytes into any zip
_ENTRY = b"PK\x01\x02"  # starts each entry in a zip's directory
_MOST_ENTRIES = 100 * MOST_MEMBERS  # with room for those of source files that are zips themselves
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))


class Unreadable(Exception):
    """Why a file cannot be opened, in plain words that can follow "Cannot open it: "."""


def damaged(detail: str) -> Unreadable:
    """The fault of a file that is not as it was written."""
    return Unreadable(f"it is damaged. {detail}")


def too_large() -> Unreadable:
    """The fault of a file that is over `MOST_BYTES`."""
    return Unreadable(f"it holds more than the limit of {MOST_BYTES / 1e6:g} MB")


def too_deep() -> Unreadable:
    """The fault of a document that is over `MOST_DEPTH`."""
    return Unreadable(f"its parts are nested deeper than the limit of {MOST_DEPTH} levels")


def pack(tree: Any, files: dict[str, bytes]) -> bytes:
    """A file's content, from a JSON `tree` and the source `files` by their checksums."""
    document = {"format": "altkit", "version": VERSION, "content": tree}
    text = json.dumps(document, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    members = {DOCUMENT: text.encode("utf-8")}
    members |= {FOLDER + checksum: content for checksum, content in files.items()}

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as zipped:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)  # undated, so that the same work gives the same file
            member.external_attr = 0o644 << 16  # readable, once unzipped
            zipped.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def unpack(content: bytes) -> tuple[Any, dict[str, bytes], int]:
    """The inverse of `pack`, and the file's version. It puts nothing on a disk."""
    members = _members(content)
    if DOCUMENT not in members:
        raise Unreadable("it is not an altkit file, or it is damaged")
    tree, version = _content_of(_parsed(members.pop(DOCUMENT)))

    files = {}
    for name, file in members.items():
        checksum = hashlib.sha256(file).hexdigest()
        if name != FOLDER + checksum:
            raise damaged("A source file in it has been changed or added")
        files[checksum] = file
    return tree, files, version


def starts_as_one(content: bytes) -> bool:
    """True if content begins as `pack` begins it: a zip whose first member is the document."""
    return content.startswith(b"PK") and content.startswith(DOCUMENT.encode(), _FIRST_NAME_AT)


def _members(content: bytes) -> dict[str, bytes]:
    """Each member of the zip by name, if all are within the limits."""
    too_many = Unreadable(f"it holds more than the limit of {MOST_MEMBERS:,} files")
    if len(content) > MOST_BYTES:
        raise too_large()
    if not content.startswith(b"PK"):
        raise Unreadable("it is not an altkit file, or it is damaged")
    if content.count(_ENTRY) > _MOST_ENTRIES:  # even to list so many would fill the memory
        raise too_many
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as zipped:
            listed = [member for member in zipped.infolist() if not member.is_dir()]
            if len(listed) > MOST_MEMBERS:
                raise too_many
            if sum(member.file_size for member in listed) > MOST_BYTES:
                raise too_large()
            members = {member.filename: _unzipped(zipped, member) for member in listed}
    except Unreadable:
        raise
    except Exception as error:  # zipfile and zlib raise a dozen kinds
        raise damaged("It was cut short, or has been changed") from error
    if len(members) < len(listed):
        raise damaged("Two of its parts have the same name")
    return members


def _unzipped(zipped: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """A member's content. No more is unpacked than it declares, which other methods might."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise damaged("It is compressed in a way that altkit does not use")
    if member.filename == DOCUMENT and member.file_size > MOST_JSON_BYTES:
        raise Unreadable(
            f"its numbers and text take more than the limit of {MOST_JSON_BYTES / 1e6:g} MB"
        )
    with zipped.open(member) as file:
        return file.read(member.file_size + 1)  # reaching the end checks its CRC


def _parsed(text: bytes) -> Any:
    """Strict JSON in UTF-8."""
    _check_nesting(text)
    try:
        return json.loads(text.decode("utf-8"), object_pairs_hook=_object, parse_constant=_refuse)
    except ValueError as error:
        raise damaged("Its text is not in the format's notation") from error


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError("a name stands twice")
    return fields


def _refuse(word: str) -> NoReturn:
    raise ValueError(f"{word} is not JSON")


def _check_nesting(text: bytes) -> None:
    """Count the brackets that stand outside quotes, before the parser spends anything on them."""
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_MARKS), "S1")
    is_quote = marks == b'"'
    in_quotes = np.logical_xor.accumulate(is_quote)
    brackets = marks[~in_quotes & ~is_quote]
    if len(brackets) > 2 * MOST_CONTAINERS:
        raise Unreadable(f"it has more than the limit of {MOST_CONTAINERS:,} parts")
    opens = (brackets == b"[") | (brackets == b"{")
    if np.where(opens, 1, -1).cumsum().max(initial=0) > MOST_DEPTH:
        raise too_deep()


def _content_of(document: Any) -> tuple[Any, int]:
    """What a document holds, and its version, if this release knows that."""
    if not isinstance(document, dict) or document.get("format") != "altkit":
        raise Unreadable("it is not an altkit file, or it is damaged")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise damaged("It has no version number")
    if version > VERSION:
        raise Unreadable(
            f"it was saved by a newer altkit, in version {version} of the format. This one reads "
            f"up to version {VERSION}. Update altkit to open it"
        )
    if set(document) != {"format", "version", "content"}:
        raise damaged("It has too few or too many parts")
    return document["content"], version
