"""Any bytes give a problem, or one sentence with a line number."""

import re
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slackfree
from slackfree.basics import FORMATS, Notice
from support.samples import MORE_SAMPLES, SAMPLES

TEXTS = [text for text, *_ in SAMPLES.values()] + list(MORE_SAMPLES)
WORDS = [
    "", " ", "\n", "0", "-1", "1e9", "1e20", "1e400", "4000000", "nan", "inf", "End", "->", "<->", "S1", "free",
    "x", "a", "MAX", "QUADOBJ", "RANGES", "1,000", "9" * 5000, *',;\t"[]*^:=-ep#²٣\0',
]  # fmt: skip


def check(content, format):
    Path("file").write_bytes(content)
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", Notice)
        try:
            for problem in slackfree.read_all("file", format):
                assert problem.read_as and (problem.size > 10_000 or problem.describe())
        except slackfree.InputError as error:
            assert re.fullmatch(r"file, line [1-9][0-9]*: .{10,}[.?]", str(error)), error


@st.composite
def mangled(draw):
    pieces = re.findall(r"\w+|\W", draw(st.sampled_from(TEXTS)))
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(pieces) - 1))
        word = draw(st.sampled_from(WORDS) | st.sampled_from(pieces) | st.text(max_size=2))
        pieces[place] = word + pieces[place] * draw(st.booleans())
    return "".join(pieces).encode(errors="replace")


@settings(max_examples=250)
@given(mangled())
def test_a_mangled_file(content):
    check(content, None)


@pytest.mark.parametrize("format", FORMATS.built_in)
@settings(max_examples=12)
@given(content=mangled() | st.binary(max_size=60))
def test_any_bytes_in_any_reader(format, content):
    check(content, format)
