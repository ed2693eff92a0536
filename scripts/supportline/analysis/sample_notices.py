"""What the check against the samples has to say about a family, as warnings and notes."""

from collections.abc import Iterator

import numpy as np

from ..errors import listed, shown
from ..notices import SWAPPED_GROUPS, Notice, notice
from ..reading.table import Family
from ..settings.options import Call
from ..stats.sheet_search import misaligned_column
from ..stats.stability import FEWEST_GENES, Groups, Stability
from .counts import MatchedSamples

LEAST_STABLE_SHARE = 0.75  # sound experiments mostly keep more of their hits than this
MOST_CANDIDATES = 4  # pairs of groups that a message names
# The case of counts_mismatch in which two groups fit, but the sheet has others.
OTHER_GROUPS = (
    "The table compares {first} with {second}, but no column of the sample sheet has these groups. "
    "If {column} should have them, its labels are wrong, or the test took the samples in another "
    "order than the matrix has. In that case, test again."
)


def sample_notices(
    family: Family,
    stability: Stability,
    samples: MatchedSamples,
    call: Call,
    n_hits: int,
    n_stable: int,
) -> Iterator[Notice]:
    """Why a family was not checked, or what is amiss with its hits, samples or direction.

    `n_hits` is the length of SL's list `call`, and `n_stable` that of its stable part.
    """
    if stability.obstacle == "mismatch":
        advice = " If the test corrected for a batch, list that in a sample sheet (--samples)."
        yield notice("counts_mismatch", r=stability.correlation, advice=advice)
    elif stability.obstacle:
        yield notice("not_checked", cause=_cause(family, stability, samples))
    elif n_stable < LEAST_STABLE_SHARE * n_hits:
        suspect = _suspect(stability.pattern_column)
        yield notice(
            "hidden_variation", stable=n_stable, hits=n_hits, call=call.label, suspect=suspect
        )

    if stability.dependence:
        names = [samples.names[sample] for sample in stability.dependence.samples]
        yield notice("dependent_samples", names=listed(names))

    # The group that is up and the one that is down: as the table says, and as the samples show.
    said = family.effect.direction if family.effect else None
    seen = stability.groups.levels if stability.groups else None
    if said and seen and are_swapped(said, seen):
        message = SWAPPED_GROUPS.format(said=shown(said[0]), seen=shown(seen[0]))
        yield Notice("counts_mismatch", message, "warning")
    if stability.groups and not seen and samples.sheet_file:
        yield from _other_groups(stability.groups, samples)


def _other_groups(groups: Groups, samples: MatchedSamples) -> Iterator[Notice]:
    """A warning if the sheet seems to mean other samples than those that were compared."""
    column = misaligned_column(groups.sides, samples.traits)
    if column is None:
        return
    names = np.array(samples.names)
    message = OTHER_GROUPS.format(
        first=listed(names[groups.sides == 1].tolist()),
        second=listed(names[groups.sides == -1].tolist()),
        column=shown(column),
    )
    yield Notice("counts_mismatch", message, "warning")


def are_swapped(said: tuple[str, str], seen: tuple[str, str]) -> bool:
    """Whether a group that is up by one account is down by the other."""
    if said == seen:
        return False
    said_up, said_down, seen_up, seen_down = map(str.casefold, (*said, *seen))
    return said_up == seen_down or said_down == seen_up


def _suspect(column: str | None) -> str:
    """Advice on hidden variation, which names the sheet's column if one goes with it."""
    if column is None:
        return "Something else, such as a batch, differs between the groups: look at the PCA."
    return (
        f"The pattern goes with the sample sheet's column {shown(column)}. If your design lacks "
        "it, add it and test again."
    )


def _cause(family: Family, stability: Stability, samples: MatchedSamples) -> str:
    """Why there are no stable hits, and what would give some."""
    if family.n_tests is None:
        return "the lists come from adjusted values alone. Use the full table with raw p-values."
    if not family.is_nearly_complete:
        return "the table is cut. Use the full table."
    if stability.obstacle == "no_effects":
        return "the table has no effects. Name their column with columns.effect (--effect-column)."
    if stability.obstacle == "few_genes":
        return (
            f"that takes {FEWEST_GENES:,} genes that vary and have no missing value. Of the "
            f"{family.rows.size:,} tested, {stability.n_matched:,} are in the matrix."
        )
    if stability.obstacle == "few_replicates":
        return "there are too few independent replicates. It takes two in each group, or more."
    return _doubt(stability, samples)


def _doubt(stability: Stability, samples: MatchedSamples) -> str:
    """That the groups are in doubt, and how the user can settle it."""
    doubt = "it is not clear which samples were compared."
    if len(stability.candidates) > 1:
        pairs = stability.candidates[:MOST_CANDIDATES]
        choices = ", or ".join(f"{shown(up)} with {shown(down)}" for up, down in pairs)
        return f"{doubt} It may be {choices}. Name the two groups with direction (--direction)."
    needed = "the groups, and any batch or covariate that the test corrected for"
    if samples.sheet_file:
        return f"{doubt} The sample sheet needs columns with {needed}."
    return f"{doubt} Give a sample sheet (--samples) with {needed}."
