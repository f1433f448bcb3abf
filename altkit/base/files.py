"""A user's files: one that is held in memory, and a way to write one that loses nothing."""

import contextlib
import hashlib
import os
import secrets
import shutil
from pathlib import Path, PureWindowsPath
from typing import Self

from .errors import AltError

AnyPath = str | os.PathLike[str]
MOST_BYTES = 1_000_000_000  # of a file that is read


class SourceFile(bytes):
    """A file's content, with its `name`. In messages and in code it shows as that name."""

    name: str

    def __new__(cls, content: bytes, name: str = "") -> Self:
        file = super().__new__(cls, content)
        file.name = name
        return file

    @property
    def short_name(self) -> str:
        """The name without its folder, as either Windows or any other system writes that."""
        return PureWindowsPath(self.name).name

    @property
    def checksum(self) -> str:
        """The SHA-256 of the content, by which anyone can tell that they have the same file."""
        return hashlib.sha256(self).hexdigest()

    def __repr__(self) -> str:
        return repr(self.name or bytes(self))


class FileExists(AltError, FileExistsError):
    """A write was refused, since it would have replaced a file."""


def check_path(path: object) -> None:
    """Refuse what cannot be a file's path."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise AltError(f"The file needs a name or a path, not {path!r:.60}.")


def read_whole(path: AnyPath) -> SourceFile:
    """A file's content, under the path that it was given by."""
    check_path(path)
    try:
        file = Path(os.path.expanduser(path))
        if file.stat().st_size > MOST_BYTES:
            raise AltError(f"{path} is larger than the limit of {MOST_BYTES:,} bytes.")
        return SourceFile(file.read_bytes(), os.fspath(path))
    except AltError:
        raise
    except (OSError, ValueError) as error:
        raise AltError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None


def write_whole(path: AnyPath, content: bytes, *, overwrite: bool = False) -> Path:
    """Write all of a file or none of it: to a draft beside it, which then takes its name."""
    check_path(path)
    if not isinstance(overwrite, bool):
        raise AltError(f"overwrite must be True or False, not {overwrite!r:.60}.")
    draft = None
    try:
        target = Path(os.path.realpath(os.path.expanduser(path)))  # a link is followed
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise AltError(f"Cannot write {path}: it is a folder.")
        draft = target.with_name(f".altkit-{secrets.token_hex(8)}.part")
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if overwrite:
            _replace(draft, target)
        else:
            _name_if_free(draft, target)
    except AltError:
        raise
    except FileExistsError:
        raise FileExists(f"{path} exists. Choose another name, or give overwrite=True.") from None
    except (OSError, ValueError) as error:
        raise AltError(f"Cannot write {path}: {getattr(error, 'strerror', error)}.") from None
    finally:
        if draft is not None:
            with contextlib.suppress(OSError, ValueError):
                draft.unlink()
    return target


def _replace(draft: Path, target: Path) -> None:
    with contextlib.suppress(OSError):  # a private file stays private
        shutil.copymode(target, draft)
    os.replace(draft, target)


def _name_if_free(draft: Path, target: Path) -> None:
    """A hard link fails if the name is taken, even by a file that appeared a moment ago."""
    try:
        os.link(draft, target)
    except OSError:  # the name is taken, or this disk has no hard links
        if target.exists():
            raise FileExistsError from None
        os.rename(draft, target)
