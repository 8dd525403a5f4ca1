"""A folder of models, each of which gets its answer in another folder."""

from slackfree.inbox.delivery import deliver, has_answers_due
from slackfree.inbox.intake import Inbox

__all__ = ["Inbox", "deliver", "has_answers_due"]
