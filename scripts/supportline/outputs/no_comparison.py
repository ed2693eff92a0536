"""comparison/ for a run with one family. It needs neither numpy nor pyarrow, which load slowly."""

from .publish import Stage
from .small_tables import line

# The tables have only their headers. A test holds these equal to those of a real comparison.
HEADERS = {
    "features.tsv": ("feature_id", "symbol", "n_families_hit", "n_families_tested"),
    "overlaps.tsv": ("a", "b", "n_tested_both", "n_a", "n_b", "n_both", "n_opposite"),
}


def write_empty_comparison(stage: Stage) -> None:
    for name, header in HEADERS.items():
        stage.path(f"comparison/{name}").write_bytes(line(header))
