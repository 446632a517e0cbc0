"""The driver's errors as this package's, and which of them pass by themselves."""

import ssl
from collections.abc import Iterator

from neo4j import exceptions

from tww_neo4j.errors import ConflictError, DatabaseError, JobError, LimitError, UnavailableError

_UNREACHABLE = (
    exceptions.ServiceUnavailable,
    exceptions.SessionExpired,
    getattr(exceptions, "ConnectionPoolError", OSError),  # new in version 6 of the driver
    OSError,
)
_WRONG_LOGIN = ("Unauthorized", "CredentialsExpired")


class ServerMemoryError(LimitError):
    """Raised at once, so that the caller can halve its batch; the driver would retry it unchanged."""


class LeaseLostError(JobError):
    """The job was cancelled or belongs to another worker now."""


class LeaseLapsedError(LeaseLostError):
    """The lease ran out, but nobody has taken the job, so its worker may yet renew it."""


class LockTimeoutError(ConflictError):
    """A write waited too long for another transaction."""


class CertificateError(UnavailableError):
    """The server answers, but cannot prove who it is. Waiting does not help."""


class UnreadableError(DatabaseError):
    """The server sent a value that Python cannot hold, such as a date after the year 9999."""


class RefusedError(DatabaseError):
    """`code` is the last word of Neo4j's status code."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class LoginError(RefusedError):
    """The password is wrong. Each further try helps to lock the account for all its users."""


def translated(error: Exception, where: str, timeout: float | None) -> Exception:
    """`timeout` is that of the transaction, if it had one."""
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return CertificateError(
                f"The certificate of {where} is not trusted: {cause.verify_message}. Have this computer trust "
                "its issuer (SSL_CERT_FILE), or accept any certificate with a +ssc URI."
            )
    if not isinstance(error, exceptions.Neo4jError):
        return _of_the_driver(error, where)
    code = (error.code or "").rpartition(".")[2]
    return (
        _of_security(error, code, where)
        or _of_a_limit(error, code, where, timeout)
        or _other(error, code, where)
    )


def _of_the_driver(error: Exception, where: str) -> Exception:
    if isinstance(error, exceptions.WriteServiceUnavailable):
        return UnavailableError(
            f"{where} takes no writes: it is read-only, or not the leader. For a cluster, use a neo4j:// URI."
        )
    if isinstance(error, _UNREACHABLE):
        # Version 5 of the driver does not pass on why it got no routing table.
        doubt = " Is its certificate trusted?" if "neo4j+s://" in where else ""
        return UnavailableError(f"Cannot reach {where}. Is it running, and is the URI right?{doubt}")
    if isinstance(error, exceptions.BrokenRecordError):
        return UnreadableError(f"{where} holds a value that Python cannot read: {error.__cause__}.")
    return DatabaseError(f"The driver failed on {where}: {error}")


def _of_security(error: exceptions.Neo4jError, code: str, where: str) -> Exception | None:
    if code in _WRONG_LOGIN:
        return LoginError(f"{where} refused the user name or password. Check NEO4J_PASSWORD.", code)
    if code == "AuthenticationRateLimit":
        return RefusedError(
            f"{where} refused the user name or password, and has locked the account for a few seconds. "
            "Check NEO4J_PASSWORD, in other clients too.",
            code,
        )
    if code == "Forbidden":
        return RefusedError(f"{where} refused the request for lack of rights: {error.message}", code)
    return None


def _of_a_limit(
    error: exceptions.Neo4jError, code: str, where: str, timeout: float | None
) -> Exception | None:
    if "OutOfMemory" in code or "MemoryLimit" in code:
        return ServerMemoryError(f"{where} ran out of memory for a transaction: {error.message}")
    if timeout and ("TimedOut" in code or code in ("LockClientStopped", "LockAcquisitionTimeout")):
        return LockTimeoutError(
            f"A write was stopped, most likely after waiting {timeout:g} s for another transaction's lock. "
            "Find that one with SHOW TRANSACTIONS, let it end, and run this again."
        )
    return None


def _other(error: exceptions.Neo4jError, code: str, where: str) -> Exception:
    if code == "DatabaseUnavailable":
        return UnavailableError(f"{where} is starting or stopping: {error.message}")
    if code == "Terminated":
        return UnavailableError(f"{where} ended the transaction: {error.message}")
    if error.is_retryable():
        return UnavailableError(f"{where} cannot serve the request at present ({code}): {error.message}")
    return RefusedError(f"{where} refused the request: {error.message}", code)


def is_passing(original: Exception, ours: Exception) -> bool:
    """Whether the same transaction may succeed a moment later, and is known not to have committed."""
    if isinstance(ours, LimitError | ConflictError | CertificateError | LoginError):
        return False
    if isinstance(ours, RefusedError):
        # The first: someone deleted a node between its being found and its being used.
        # The second: a try while the account is locked does not count against it.
        return ours.code in ("EntityNotFound", "AuthenticationRateLimit")
    return isinstance(original, exceptions.Neo4jError | exceptions.DriverError) and original.is_retryable()


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        # A driver that tried several addresses gives the error of each.
        if isinstance(error, BaseExceptionGroup):
            for member in error.exceptions:
                yield from _causes(member)
        error = error.__cause__
