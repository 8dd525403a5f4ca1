"""Answers as files, in the model's own names: `.sol`, `.csv` and `.json`."""

from slackfree.formats.answers.files import ENDINGS, check_place, from_json, read_answer, write_answer

__all__ = ["ENDINGS", "check_place", "from_json", "read_answer", "write_answer"]
