"""Brouwer's groups of oral sites, by ICD-O-3 topography (Brouwer 2015, section 5.5.1)."""

import re

GROUPS = {
    "hpv-related": "019 024 090 091 098 099 100 101 102 103 104 108 109 142",
    "hpv-unrelated": (
        "030 031 039 040 041 048 049 050 051 052 058 059 060 061 062 068 069 "
        "129 130 131 132 138 139 140 148"
    ),
    "oral-tongue": "020 021 022 023 028 029",
}
_GROUP_OF = {code: group for group, codes in GROUPS.items() for code in codes.split()}
_WHOLE = {"01": "019", "12": "129"}  # These have one subsite, which ICD-10 leaves unwritten.


def site_group(label: str) -> str:
    """The group of a code such as C09.9, C099 or SEER's 99; "other"; or "" if it is no code."""
    if match := re.fullmatch(r"(\d{1,3})(\.0)?", label):
        code = match[1].zfill(3)
    elif match := re.match(r"(?i)C ?(\d\d)[.,]?(\d)?(?!\d|\s*-\s*C?\d)", label):
        code = match[1] + match[2] if match[2] else _WHOLE.get(match[1], match[1])
    else:
        return ""
    groups = {group for known, group in _GROUP_OF.items() if known.startswith(code)}
    if len(code) == 2 and len(groups) > 1:
        return ""  # C02 and C14 span two groups.
    return groups.pop() if groups else "other"


def is_squamous(label: str) -> bool:
    """Whether an ICD-O-3 morphology, such as 8070 or 8070/3, is in 8050-8084."""
    match = re.match(r"(?i)M?-?(\d{4})", label)
    return bool(match) and 8050 <= int(match[1]) <= 8084
