"""XML comments, in which a tag is no tag."""

import re

_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)


def without_xml_comments(text: str) -> str:
    """Return a text with blanks for its comments, so that every offset stays. One that is never closed is text."""
    # Past the last closing mark, each opening one would start a vain search to the end.
    closed, mark, rest = text.rpartition("-->")
    return _COMMENT.sub(lambda comment: " " * len(comment[0]), closed + mark) + rest
