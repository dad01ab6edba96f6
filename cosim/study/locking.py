"""Keeping a study's folder to one command at a time."""

import errno
import warnings
from pathlib import Path

import filelock

from cosim.errors import InputError, Place

_LOCK, _MARKER = ".lock", ".running"
_CANNOT_LOCK = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL}


def lock_folder(folder: Path) -> filelock.BaseFileLock:
    """The system's lock ends with its process. Where there is none, a file marks the folder."""
    try:
        return _acquired(filelock.FileLock(folder / _LOCK, timeout=0))
    except (NotImplementedError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in _CANNOT_LOCK:
            raise
    return _acquired(filelock.SoftFileLock(folder / _MARKER, timeout=0))


def _acquired(lock: filelock.BaseFileLock) -> filelock.BaseFileLock:
    path = Path(lock.lock_file)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # newer versions of filelock fall back by themselves
            lock.acquire()
    except filelock.Timeout:
        cause = "another command is running a study in this folder"
        mend = f"Wait for it, or stop it. If none is running, delete '{path.name}' there."
        raise InputError(cause, mend, place=Place(str(path.parent))) from None
    return lock
