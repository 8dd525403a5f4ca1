"""What the user allows a command to spend, and how."""

from typing import Annotated

from pydantic import Field

from slackfree.basics.options import Options


class Spending(Options):
    in_forms = ("max_cost", "max_seconds", "dry_run", "wait", "retry_failed")

    max_cost: Annotated[float, Field(ge=0)] | None = None
    """The most, in USD, that this command may spend on new tasks. A paid device takes nothing without a cap."""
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
    """Tasks created per second on each device: at first 2 on Braket and 5 a minute on IBM, and then
    whatever was last set."""
    in_flight: Annotated[int, Field(ge=1)] | None = None
    """Unfinished tasks on each device: 20 at first, and then whatever was last set."""
    rebuy: bool = False
    """After an upgrade, buy stored paid runs anew. Otherwise their stored rows stand, whatever max_cost allows."""
    max_seconds: Annotated[float, Field(ge=0)] | None = None
    """The most QPU time that this command may use on IBM, in place of max_cost or beside it."""
    minute_price: Annotated[float, Field(gt=0)] = 96.0
    """USD for a minute on IBM's paid plans. The service does not state it."""
    reservation: Annotated[str, Field(pattern=r"^arn:aws[a-z-]*:braket:[\w:-]+:reservation/[\w-]+$")] | None = None
    """The ARN of a Braket reservation. Its tasks cost nothing more, and wait until it begins."""
    unit_price: Annotated[float, Field(gt=0)] | None = None
    """USD for one of the resource units that IBM bills. By default the price of a minute."""
