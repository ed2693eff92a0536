"""The merged summary as MultiQC custom content."""

import html
import json
from typing import Any

from ..settings.procedures import PROCEDURES


def multiqc_content(summary: list[dict[str, str]]) -> str:
    headers: dict[str, dict[str, Any]] = {
        "n_tests": {"title": "Tests", "format": "{:,.0f}"},
        "pi0": {"title": "pi0", "description": "Estimated share of null tests", "format": "{:.3f}"},
    }
    data: dict[str, dict[str, Any]] = {}
    for row in summary:
        call = f"{row['procedure']}_{row['level']}"
        title = f"{PROCEDURES[row['procedure']].label} {row['level']}"
        headers[call] = {"title": title, "description": f"Hits of {title}", "format": "{:,.0f}"}
        name = row["table"] if row["family"] == "all" else f"{row['table']}: {row['family']}"
        # MultiQC shows a sample's name unescaped, and drops all before a slash.
        sample = data.setdefault(html.escape(name).replace("/", "|"), {})
        if row["n_tests"] != "NA":
            sample["n_tests"] = int(row["n_tests"])
        sample |= {"pi0": float(row["pi0"]), call: int(row["n_hits"])}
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
        "data": data,
    }
    return json.dumps(content, indent=2) + "\n"
