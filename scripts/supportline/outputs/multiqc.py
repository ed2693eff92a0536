"""The merged summary as MultiQC custom content."""

import html
import json
import re
from typing import Any

from ..settings.names import distinct, family_title
from ..settings.procedures import PROCEDURES

_CUT_AT = re.compile(r"[._|]|Aligned|ReadsPerGene|ccs|^[-: ]|[-: ]$")


def multiqc_content(summary: list[dict[str, str]]) -> str:
    headers: dict[str, dict[str, Any]] = {
        "n_tests": {"title": "Tests", "format": "{:,.0f}"},
        "pi0": {"title": "pi0", "description": "Estimated share of null tests", "format": "{:.3f}"},
    }
    families = list(dict.fromkeys((row["table"], row["family"]) for row in summary))
    # MultiQC shows a sample's name unescaped, and drops all before a slash.
    titles = [html.escape(family_title(*family)).replace("/", "|") for family in families]
    names = dict(zip(families, distinct(titles), strict=True))
    data: dict[str, dict[str, Any]] = {}
    for row in summary:
        call = f"{row['procedure']}_{row['level']}"
        title = f"{PROCEDURES[row['procedure']].label} {row['level']}"
        headers[call] = {"title": title, "description": f"Hits of {title}", "format": "{:,.0f}"}
        sample = data.setdefault(names[row["table"], row["family"]], {})
        if row["n_tests"] != "NA":
            sample["n_tests"] = int(row["n_tests"])
        sample["pi0"] = float(row["pi0"])
        if row["n_hits"] != "NA":  # the stable list of a family that was not checked
            sample[call] = int(row["n_hits"])
        sample["warnings"] = row["warnings"].replace(",", ", ")
    headers["warnings"] = {"title": "Warnings and notes"}
    content = {
        "id": "supportline",
        "section_name": "supportline",
        "description": "Hits per family. SL bounds the chance that the last hit is false; "
        "BH bounds the expected share of false hits.",
        "plot_type": "table",
        "pconfig": {
            "id": "supportline_hits",
            "title": "supportline: hits",
            "col1_header": "Family",
        },
        "headers": headers,
        # MultiQC cuts file suffixes off the keys of a mapping, but not of one in a list.
        "data": [data] if any(map(_CUT_AT.search, data)) else data,
    }
    return json.dumps(content, indent=2) + "\n"
