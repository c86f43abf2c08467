"""The words that open the sections of an LP file."""

import re

_SPELLINGS = {
    "unsupported": r"general[ \t]+constraints?|gencons|user[ \t]+cuts|pwlobj|scenario(?=[ \t]+\w)"
    r"|(?:min|max)[a-z]*[ \t]+multi-objectives",
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "rows": r"subject\s+to:?|such\s+that:?|s\.t\.?|st\.?",
    "lazy": r"lazy\s+constraints(?:[ \t]+[123](?=[ \t]*\n))?",
    "bounds": r"bounds?",
    "general": r"generals?|gen",
    "integer": r"integers?|int",
    "binary": r"binary|binaries|bin",
    "semi": r"semi-continuous|semis?",
    "sos": r"sos",
    "end": r"end",
}
# The name of the group that matches is that of the section.
KEYWORD = re.compile(
    "|".join(f"(?P<{name}>{words})" for name, words in _SPELLINGS.items()).encode(), re.IGNORECASE
)
