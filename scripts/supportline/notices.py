"""What a user is told about a result: warnings, notes, and how the table was read."""

from dataclasses import dataclass

# A list may hold wrong ids, or more false hits than stated. Each says what to do about it.
WARNINGS = {
    "wide_spread": (
        "The typical gene deviates {spread:.2f} times as much as chance would make it. That is "
        "common: a strong treatment does it, but so does a batch, and then many hits are false. "
        "{advice}"
    ),
    "hidden_variation": (
        "Only {stable:,} of the {hits:,} hits of {call} stand once the differences among the "
        "replicates are allowed for. {suspect} Follow up the stable hits first; the others are "
        "unproven, not false."
    ),
    "counts_mismatch": (
        "The table's effects are no difference between two groups of these samples (at best "
        "r = {r:.2f}), so the hits were not checked. Make sure that the contrast is set up as you "
        "meant, and that the counts are this experiment's. An interaction or a trend cannot be "
        "checked.{advice}"
    ),
    "dependent_samples": (
        "Some of the samples {names} are copies or mixtures of the others. The test counted them "
        "as replicates, so more hits are false than stated. Remove the copies, or sum technical "
        "replicates, and test again."
    ),
    "adjusted_mismatch": (
        "Column {column} is no known correction of these {listed:,} p-values. "
        "Another method may have made it, rows may have been removed, or the table may mix "
        "comparisons. The listed rows were taken as all tests; if there were more, the lists are "
        "too long, so give n_tests (--n-tests), or columns.group (--group-column) to split them."
    ),
    "from_adjusted": (
        "{cause}, so the lists come from those values alone. That is exact if they are "
        "Benjamini-Hochberg values and the table is whole or holds its top rows. If rows were "
        "chosen in another way, as by direction, the lists may hold hits that the full table "
        "would not give. The p-values' shape and the robust hits cannot be checked. Use the full "
        "table with its raw p-values if you have it."
    ),
    "duplicate_ids": (
        "{count:,} rows repeat an earlier id, such as {example}. Each row counts as one test. If a "
        "join with an annotation copied them, give the table from before the join. If it holds "
        "several comparisons, name the column that tells them apart with columns.group "
        "(--group-column); if the ids are too coarse, set columns.id (--id-column)."
    ),
    "row_numbers": (
        "The table has no ids, so feature_id holds row numbers, which are left out of the gene "
        "lists, labels, annotation and comparison. Export it again with its row names as a column, "
        "or name the column of ids with columns.id (--id-column)."
    ),
    "effect_not_tested": (
        "The p-values test several differences at once (as the degrees of freedom of column "
        "{statistic} show), but {effect} gives only one of them. A hit differs somewhere "
        "among the groups, and perhaps not in that pair. So the up and down lists are not tested, "
        "and min_effect drops hits that differ elsewhere. For one pair, test that pair alone."
    ),
    "cells_as_replicates": (
        "This is a single-cell marker test, which takes each cell as an independent replicate, "
        "often in clusters made from the same data. Its p-values are far too small, so the stated "
        "risk does not hold. The order is still useful for choosing markers. To compare "
        "conditions, sum the counts by sample (pseudobulk) and test those with DESeq2 or edgeR."
    ),
    "date_like_ids": (
        "{count:,} names in column {column} look like dates, such as {example}. A spreadsheet "
        "probably rewrote genes such as MARCH1 or SEPT2. They are kept as written; export the "
        "table again from its source, or use a column of stable ids (--id-column)."
    ),
    "rounded_ids": (
        "{count:,} ids in column {column} were rounded by a spreadsheet, such as {example}, and "
        "no longer name their genes. They are kept as written; export the table again from its "
        "source."
    ),
    "low_pi0": (
        "pi0 is estimated as {pi0:.2f}: most features seem to change. That can be real, but a "
        "batch effect, an underestimated variance (cells taken as replicates) or a table cut to "
        "its top rows looks the same, and then the lists are too long. Check the design, and "
        "prefer sl."
    ),
    "thin_tail": (
        "pi0 is estimated as {pi0:.2f} from only {count:,} p-values above {start:.2g}, too few "
        "for the rest of the table. It is probably too low, and the adaptive lists too long. Use "
        "sl, or the storey estimator with lambda 0.5."
    ),
    "coarse_pvalues": (
        "Many p-values are tied: {count:,} equal {value:g}. They were rounded, come from too few "
        "permutations or a discrete test, or are already adjusted. Tied rows enter a list "
        "together, so it may be too long or too short. Use raw p-values at full precision, or "
        "more permutations."
    ),
    "not_monotone": (
        "{rise} Sound p-values only get rarer towards 1; a bump points to low counts left in or a "
        "batch effect. pi0 may be off, so the adaptive lists may be too long or too short, and the "
        "last hit need not be the weakest. Filter low counts, check the design, and prefer sl."
    ),
    "robust_unavailable": (
        "The sl_robust lists are empty because the spread cannot be measured: {cause}. That does "
        "not mean that no hit is robust. Use sl, or a full table of at least 100 raw p-values."
    ),
}
# What was done, or why a list may be short.
NOTES = {
    "upstream_filter": (
        "{count:,} rows were left out of the producing tool's own correction ({sign}), so they "
        "are left out here too. This is usual."
    ),
    "incomplete_table": (
        "Only {listed:,} of {n_tests:,} tests are listed ({reason}), so the table was cut, "
        "probably to its significant rows. The lists may miss hits, and pi0 is set to 1. Use the "
        "full table if you have it."
    ),
    "repeated_rows": (
        "{count:,} rows are copies of others, with the same id, p-value and effect, as a join with "
        "an annotation leaves them. Column {column} shows that each was one test, so each counts "
        "once. The copies stay in annotated.tsv, marked as repeated."
    ),
    "low_annotation_match": (
        "Only {share:.0%} of the ids were found in {file}: the table has ids like {ours}, the "
        "annotation like {theirs}. It may be for another species or kind of id. The hits are not "
        "affected; use a matching annotation, or another id column (--id-column)."
    ),
    "no_effect": ("No effect column was recognised, so there are no up and down lists.{advice}"),
    "few_tests": (
        "Tests are few: {n_tests:,}. The guarantees hold on average, but pi0 and each row's lfdr "
        "are rough, and the p-values' shape cannot be checked. Prefer sl to sl_adaptive.{doubt}"
    ),
    "pi0_above_one": (
        "pi0 is estimated as {pi0:.3f}, as happens with little signal or a conservative test. A "
        "cap at 1 would break the guarantee, so the adaptive lists may be shorter than the plain "
        "ones."
    ),
    "pi0_fallback": (
        "The {method} estimator gave no usable pi0, as happens when there are hardly any large "
        "p-values. pi0 is set to 1, so the adaptive lists may be too short. Check that the table "
        "is complete, or use the storey estimator."
    ),
    "hill_shape": (
        "{rise} A wrong variance model, a batch effect left out of the design or low counts left "
        "in make a test conservative like this. The lists are probably too short. Filter low "
        "counts, check the design, and test again."
    ),
    "u_shape": (
        "{rise} With the peak near 0 that makes a U, typical of a one-sided test with effects in "
        "both directions, or of low counts left in. The lists are probably too short, and miss the "
        "other direction. Use a two-sided test, and filter low counts."
    ),
    "spike_at_one": (
        "{count:,} p-values ({share:.0%}) are 1 or next to it. Low counts left in, or a test "
        "against a fold-change threshold, does this. They inflate pi0 and the number of tests, so "
        "the lists are probably too short. Filter low counts before testing; with a threshold "
        "test, use sl."
    ),
    "no_id": "{count:,} of the {hits:,} hits of {call} have no id, so the gene lists lack them.",
    "no_symbol": (
        "{count:,} of the {hits:,} hits of {call} have no symbol, so the lists by symbol lack them."
    ),
    "unranked": (
        "{count:,} tested rows, {hits:,} of them hits of {call}, have a missing or zero effect. "
        "They have no direction, so ranked.rnk and the up and down lists leave them out."
    ),
    "not_checked": "The hits were not checked against the samples, because {cause}",
    "unknown_labels": "No tested row has the id or symbol {names}, so the plots cannot label it.",
    "one_stratum": ("sl_stratified gives the same lists as sl, because {cause}."),
}
# For a case of a code that needs other words, and is only a note.
MILDER = {
    ("adjusted_mismatch", "weighted"): (
        "Column {column} is a weighted correction, as from IHW, with the weights in {weights}. The "
        "weights are not used here: the lists come from the raw p-values, and may be shorter than "
        "yours. To let mean expression count, use sl_stratified (--sl-stratified)."
    ),
    ("wide_spread", "checked"): (
        "The typical gene deviates {spread:.2f} times as much as chance would make it, as with a "
        "strong treatment. A batch that coincides with the groups would look the same, and no "
        "check can rule that out: it depends on how the samples were prepared."
    ),
    ("incomplete_table", "nearly whole"): (
        "{listed:,} of {n_tests:,} tests are listed ({reason}). The missing ones still count as "
        "tests, and pi0 is set to 1, so the lists may be a little short."
    ),
}
# The case of counts_mismatch in which the groups fit, but their names do not.
SWAPPED_GROUPS = (
    "A positive effect is said to be higher in {said}, but it is higher in the samples that the "
    "sheet calls {seen}. The results follow the sheet. Check its labels, and the order of the "
    "groups in the contrast and in direction (--direction)."
)


@dataclass(frozen=True)
class Finding:
    """One decision about how to read a table, and its reason. Notable ones reach the terminal."""

    topic: str
    value: str
    reason: str
    sheet: str | None = None
    notable: bool = False


@dataclass(frozen=True)
class Notice:
    code: str
    message: str
    severity: str


def notice(code: str, **facts: object) -> Notice:
    severity = "warning" if code in WARNINGS else "note"
    return Notice(code, (WARNINGS | NOTES)[code].format(**facts), severity)


def milder_notice(code: str, case: str, **facts: object) -> Notice:
    return Notice(code, MILDER[code, case].format(**facts), "note")
