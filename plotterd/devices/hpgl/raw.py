"""Making another program's HP-GL safe to stream."""

import re

from plotterd.errors import Report

# Instructions are matched whole, so that a label's text, or the "OA" in "ROAR", is not taken for a query.
_TOKENS = re.compile(
    rb"(?P<query>\x1b\.[@HIMNPQST][0-9;]*:?|\x1b\..|O[ACDEFHIOPSW];?|[\x05\x11\x13])|LB[^\x03]*|PE[^;]*|[A-Z]{2}",
    re.IGNORECASE | re.DOTALL,
)


def without_queries(data: bytes, report: Report) -> bytes:
    """Drop the escapes and queries with which the file's own sender ran its handshake. They draw nothing."""
    text = _TOKENS.sub(lambda token: b"" if token["query"] else token[0], data)
    if len(text) < len(data):
        report.note("Left out the file's handshake escapes and queries, which would upset the flow control.")
    return text
