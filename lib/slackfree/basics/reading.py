"""How a file is read, where its content does not say."""

from typing import Annotated, Literal

from pydantic import Field

from slackfree.basics.options import Options


class Reading(Options):
    format: str | None = None
    """The file's format. By default it is found from the content."""
    complement: bool = False
    """Take a graph's complement, to solve a clique instance."""
    sense: Literal["max", "min"] | None = None
    """Maximise or minimise a program, whatever its file says."""
    text_encoding: str | None = None
    """The file's encoding, such as cp1251, where it is not UTF-8."""
    radius: Annotated[float, Field(gt=0)] | None = None
    """Read a table of sites as a graph, which joins those that are at most this far apart: in kilometres, for
    latitude and longitude."""
