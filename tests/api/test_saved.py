"""Results that users saved with an earlier release still open.

The file holds worked examples of derivations/, which between them have each kind of certificate
that the book uses. Never regenerate it: a new format gets a file of its own.
"""

import json
from pathlib import Path

import pytest

import symopt

LINES = Path(__file__).with_name("saved-format-1.jsonl").read_text("utf-8").splitlines()
SAVED = [json.loads(line) for line in LINES]


@pytest.mark.parametrize("saved", SAVED, ids=lambda saved: saved["kind"])
def test_a_result_saved_in_format_1_is_verified(saved):
    assert saved["format"] == 1
    assert symopt.verify(saved)
