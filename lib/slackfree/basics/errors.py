"""The errors that users see. Each carries one sentence."""

from collections.abc import Sequence


class InputError(ValueError):
    """Bad input or a refusal. The command line prints the sentence and exits with status 2."""


class OverBudget(InputError):
    """A purchase that no cap allows."""


class RunError(RuntimeError):
    """Work that started and could not finish. The command line exits with status 1."""


class OutOfTime(RunError):
    """The time limit ended work that has no partial answer."""


class QubitLimit(Exception):
    """A solver cannot hold this many qubits. The run becomes a `qubit_limit` row, not a failure."""


class Notice(UserWarning):
    """Something that the user should know, and that does not stop the work."""


def printable(text: str) -> str:
    """Control characters in a name could rewrite a terminal or break a row."""
    return "".join(character if character.isprintable() else " " for character in text)


def counted(count: int, noun: str) -> str:
    """Such as "1 task" and "1,200 tasks"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def sentence(error: BaseException) -> str:
    """Describe any error on one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError | RunError) else f"{type(error).__name__}: {text}"
