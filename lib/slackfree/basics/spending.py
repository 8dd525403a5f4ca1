"""What the user allows a command to spend, and how."""

from typing import Annotated

from pydantic import Field

from slackfree.basics.settings import Options


class Spending(Options):
    max_cost: Annotated[float, Field(ge=0)] | None = None
    """The most, in USD, that this command may spend on new tasks. A paid device takes nothing without it."""
    dry_run: bool = False
    """List the tasks, shots and cost, and send nothing."""
    wait: bool = True
    """Wait for the QPU's results. Otherwise rows stay pending until collect."""
    retry_failed: bool = False
    """Buy tasks that failed or were cancelled again."""
    bucket: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$")] | None = None
    """The S3 bucket for Braket's results. By default the SDK's own, which it creates."""
    task_fee: Annotated[float, Field(ge=0)] = 0.30
    """USD for each task, on top of its shots. Devices do not state it."""
    rate: Annotated[float, Field(gt=0, le=20)] | None = None
    """Tasks created per second on each device: 2 at first, and then whatever was last set."""
    in_flight: Annotated[int, Field(ge=1)] | None = None
    """Unfinished tasks on each device: 20 at first, and then whatever was last set."""
    rebuy: bool = False
    """After an upgrade, buy stored paid runs anew. Otherwise their stored rows stand, whatever max_cost allows."""
