"""Several purchases in one task. The set is an entry of its own, which is sent and polled as a lone purchase is.

Its members are marked first, and the set is written last. So that one write decides whether they belong to it.
"""

import uuid
from dataclasses import replace

from slackfree.backends.paid.entry import UNSENT, Entry

PREFIX = "set-"


def set_of(members: list[Entry]) -> Entry:
    own = {member.key: member.token for member in members}
    return replace(
        members[0].with_sharing(within="", members=own), key=f"{PREFIX}{uuid.uuid4().hex}", stem="", purchase=1
    )


def as_member(entry: Entry, whole: Entry | None) -> Entry:
    """The entry as its set stands, with an equal share of the cost."""
    if whole is None or entry.state != UNSENT or whole.sharing.members.get(entry.key) != entry.token:
        return entry
    place = list(whole.sharing.members).index(entry.key)
    if whole.sharing.faulty and place not in whole.sharing.faulty:
        # The set was refused for another's program, so this one waits for the next.
        return entry
    shared = replace(entry.with_sharing(place=place), state=whole.state, reason=whole.reason, task=whole.task)
    billing = whole.billing
    shared = shared.with_billing(bucket=billing.bucket, region=billing.region, reservation=billing.reservation)
    return shared.costing(whole.charge * (1 / whole.circuits))
