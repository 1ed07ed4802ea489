"""One exception for each kind of flyby::Error."""


class Error(Exception):
    """Every failure that Flyby reports. The message is the command's."""


class UsageError(Error, ValueError):
    """The arguments are wrong, or do not suit the relation."""


class DataError(Error, ValueError):
    """An input is malformed or ambiguous."""


class NotFoundError(Error, FileNotFoundError):
    """A file, archive or relation does not exist."""


class DiskError(Error, OSError):
    """The operating system refused a read, write or sync."""


class CorruptError(Error):
    """Stored data fails its checks."""


class VersionError(Error):
    """Another release wrote the archive, or planned the join."""


class BusyError(Error):
    """Another writer holds the archive."""


class LimitError(Error):
    """A stated limit of size or memory is exceeded."""


class CancelledError(Error):
    """The reader of an output has gone."""


class DataWarning(UserWarning):
    """The data or the result deserves a second look."""


# In the order of Error::Kind.
KINDS = (
    UsageError,
    DataError,
    NotFoundError,
    DiskError,
    CorruptError,
    VersionError,
    BusyError,
    LimitError,
    CancelledError,
)


def describe(error: BaseException) -> tuple[int, bytes]:
    """The kind and the message with which an exception passes through the engine."""
    kind = next((kind for kind in KINDS if isinstance(error, kind)), DataError)
    return KINDS.index(kind), (str(error) or type(error).__name__).encode(errors="replace")
