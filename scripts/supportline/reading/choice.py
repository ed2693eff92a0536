"""Choosing a reading: the adjusted column decides, else unambiguous names, else the user."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..errors import listed, shown
from .checksum import HANDFUL, TINY, Evidence, corrected, rank_correlation, weigh
from .groupings import Columns, Groupings, Groups, check_family_count
from .id_column import IdFinder, Ids
from .proposals import NEAREST, Proposal, Proposer, Rivals
from .remedies import NoPValues, Refusal, Remedy
from .sheet import GIVEN, NONE, Sheet
from .values import BASES, PLAIN, Column, Values
from .vocabulary import EFFECTS, MEANS, first_known, lettered


@dataclass(frozen=True)
class Choice:
    """A reading of one contrast. `groups` is None while the numbers have not settled them."""

    proposal: Proposal
    values: Values
    evidence: Evidence
    groups: Groups | None = None
    why_groups: str = ""

    @property
    def name(self) -> str:
        return self.values.lead.column.name

    @property
    def split(self) -> Groups:
        assert self.groups is not None
        return self.groups


class Chooser:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.proposer = sheet, Proposer(sheet)
        self._groupings: dict[tuple[str, str | None], Groupings] = {}
        self._settled: dict[str, tuple[Columns, str]] = {}
        self._finder = IdFinder(sheet, self.proposer.raw | self.proposer.adjusted)

    def ids(self, proposal: Proposal) -> Ids:
        return self._finder.find(
            proposal.block, proposal.label, (proposal.p or proposal.q or Column("")).name
        )

    def repeats(self, choice: Choice) -> int:
        return self._groupings_for(choice.proposal).repeats

    def choose(self, adjusted_alone: bool) -> list[Choice]:
        """A choice for each contrast. Adjusted values alone are a last resort, if allowed."""
        proposer = self.proposer
        chosen = _without_echoes(self._best_of(proposer.by_raw_names()))
        if "pvalue" not in self.sheet.given and not any(choice.values.q for choice in chosen):
            confirmed = self._best_of(proposer.by_adjusted_names())
            if not chosen or any(choice.evidence >= Evidence.CUT for choice in confirmed):
                chosen = confirmed or self._best_of(proposer.by_numbers())
                chosen += self._best_of(proposer.like([choice.proposal for choice in chosen]))
                chosen.sort(key=lambda choice: self.sheet.position[choice.name])
        if not chosen and adjusted_alone:
            usable = (
                [p for p in rivals if self._is_usable(p)] for rivals in proposer.adjusted_alone()
            )
            chosen = self._best_of(list(usable))
        if not chosen:
            raise self._nothing_found(adjusted_alone)
        if len(chosen) > 1 and proposer.given_q:
            chosen = self._with_given_adjusted(chosen)
        return [self._finish(choice) for choice in chosen]

    def _best_of(self, contrasts: list[Rivals]) -> list[Choice]:
        check_family_count(len(contrasts), "its p-value columns")
        return list(filter(None, map(self._best, contrasts)))

    def _best(self, rivals: Rivals) -> Choice | None:
        best = None
        for proposal in rivals:
            if best and (not proposal.q or (best.evidence >= Evidence.CUT and proposal.needs)):
                continue
            trial = self._try(proposal)
            # Weak evidence can admit a doubtful name; only strong evidence overrules a plain one.
            if trial and (not best or trial.evidence > max(best.evidence, Evidence.FOLLOWS)):
                best = trial
            if best and best.evidence == Evidence.COMPLETE:
                break
        if best and best.evidence < Evidence.CUT:
            self._refuse_twins(best, rivals)
        if best and best.groups and best.evidence >= Evidence.CUT:
            self._settled.setdefault(best.proposal.block[0], (best.groups.columns, best.why_groups))
        return best

    def _try(self, proposal: Proposal) -> Choice | None:
        p, q = proposal.p, proposal.q
        evidence = Evidence.NONE
        if p and q and p.fits(self.sheet.some(p.name)) and q.fits(self.sheet.some(q.name), False):
            evidence = Evidence(self._rises(p, q))
        if proposal.needs and not evidence:
            return None
        trial = Choice(proposal, Values.of(self.sheet, p, q), evidence)
        if p and q and p.fits(trial.values.lead.written.values) and q.scale:
            trial = self._with_groups(trial)
        return trial if trial.evidence >= proposal.needs else None

    def _rises(self, p: Column, q: Column) -> bool:
        """A quick look at a sample, which spares unrelated columns the full test."""
        raw, adjusted = (c.convert(self.sheet.sampled(c.name).values) for c in (p, q))
        both = ~np.isnan(raw + adjusted)
        if adjusted[both].sum() < 0.05 * raw[both].sum():
            return False
        correlation, count = rank_correlation(raw[adjusted != 1], adjusted[adjusted != 1])
        return count < 10 or correlation > 0.5

    def _with_groups(self, trial: Choice) -> Choice:
        """The split under which the adjusted column fits best."""
        groupings, values = self._groupings_for(trial.proposal), trial.values
        (whole,) = values.checksums(groupings.by(()))
        pooled = weigh([whole])
        best = replace(trial, evidence=max(pooled, trial.evidence))
        if fixed := self._fixed_groups(trial.proposal):
            groups = groupings.checked(fixed[0])
            evidence = max(weigh(values.checksums(groups)), best.evidence)
            return replace(trial, evidence=evidence, groups=groups, why_groups=fixed[1])
        is_whole = bool(whole.proof and whole.proof.n_tests <= whole.p.size)
        # A Bonferroni column is the same however the rows were grouped, unless they are all there.
        by_rank = is_whole or not whole.constant
        if is_whole or (by_rank and pooled >= Evidence.FOLLOWS and whole.n_steps > HANDFUL):
            if groupings.firm and (is_whole or pooled < Evidence.CUT):
                return best
            why = "the adjusted column was made over all rows"
            return replace(best, groups=groupings.by(()), why_groups=why)
        for groups in (groups for groups in groupings.proposals() if groups.columns):
            evidence = weigh(values.checksums(groups))
            # Weights, as in IHW, also sort rows into sets within which adjusted values follow p.
            is_plain = by_rank and not any(map(self.sheet.has_decimals, groups.columns))
            needs = Evidence.PROPORTIONAL if is_plain else Evidence.COMPLETE
            if evidence >= needs and (not best.groups or evidence > best.evidence):
                why = "the adjusted column was made within each"
                best = replace(trial, evidence=evidence, groups=groups, why_groups=why)
                if evidence >= Evidence.CUT:
                    break
            elif groups.columns == groupings.firm:
                best = replace(best, evidence=max(evidence, best.evidence))
        return best

    def _fixed_groups(self, proposal: Proposal) -> tuple[Columns, str] | None:
        if "group" not in self.sheet.given:
            return self._settled.get(proposal.block[0])
        wanted = self.sheet.given["group"]
        names = (
            self.sheet.chosen("group", n) for n in ([wanted] if isinstance(wanted, str) else wanted)
        )
        return tuple(filter(None, names)), GIVEN

    def _groupings_for(self, proposal: Proposal) -> Groupings:
        ids, proposer = self.ids(proposal), self.proposer
        if (proposal.block[0], ids.id) not in self._groupings:
            measures = first_known(proposal.block, EFFECTS + MEANS)
            taken = {*proposer.raw, *proposer.adjusted, *filter(self.sheet.has_decimals, measures)}
            found = Groupings(self.sheet, proposal.block, ids.id, {*taken, ids.symbol or ""})
            self._groupings[proposal.block[0], ids.id] = found
        return self._groupings[proposal.block[0], ids.id]

    def _finish(self, choice: Choice) -> Choice:
        if choice.evidence < Evidence.CUT:
            choice = self._unmasked(choice)
        choice.values.check()
        groupings = self._groupings_for(choice.proposal)
        if choice.groups:
            return choice
        columns, why = self._fixed_groups(choice.proposal) or (None, "")
        if columns is None:
            columns = groupings.by_names(has_nulls=bool(np.any(choice.values.lead.values > 0.5)))
            why = "its name says comparison" if columns else "no column tells comparisons apart"
            why = f"{self.sheet.tool.name} tests these separately" if groupings.own else why
            self._settled[choice.proposal.block[0]] = columns, why
        return replace(choice, groups=groupings.checked(columns), why_groups=why)

    def _unmasked(self, choice: Choice) -> Choice:
        """Catch adjusted values under the raw p-values' name."""
        p, q = choice.values.p, choice.values.q
        if p is None or q is None or np.any(q.values < 0):
            return choice
        both = np.flatnonzero(~np.isnan(p.written.values + q.values))
        written, adjusted = p.written.values[both], q.values[both]
        if both.size < 5:
            return choice

        def same(first: np.ndarray, second: np.ndarray) -> bool:
            return np.allclose(first, second, rtol=0.02, atol=TINY)

        if any(same(Column("", base).convert(written), adjusted) for base in BASES):
            return Choice(
                replace(choice.proposal, p=None),
                replace(choice.values, p=None, _known={}),
                Evidence.NONE,
            )
        order = np.argsort(adjusted)
        if np.any(adjusted < written) and same(corrected("BH", adjusted[order]), written[order]):
            raise Refusal(
                f"column {shown(p.column.name)} holds the adjusted values of column "
                f"{shown(q.column.name)}, so their names seem swapped. Correct the header."
            )
        return choice

    def _refuse_twins(self, best: Choice, rivals: Rivals) -> None:
        named = {r.p.name for r in rivals if r.p and r.p.scale == PLAIN and not r.needs}
        columns = self.sheet.grid.columns
        for twin in sorted(
            named if best.name in named else (), key=self.sheet.position.__getitem__
        ):
            if not columns[twin].equals(columns[best.name]):
                pair = sorted((best.name, twin), key=self.sheet.position.__getitem__)
                raise Refusal(
                    f"both {shown(pair[0])} and {shown(pair[1])} could be the raw p-values, and "
                    "they differ.",
                    self._naming(pair),
                )

    def _with_given_adjusted(self, chosen: list[Choice]) -> list[Choice]:
        fitting = [choice for choice in chosen if choice.evidence >= Evidence.PROPORTIONAL]
        if len(fitting) != 1:
            names = [choice.name for choice in chosen]
            alone = Remedy("To go by the adjusted values alone,", {"pvalue": NONE})
            message = f"one adjusted column was named for the p-value columns {listed(names)}."
            raise Refusal(message, [*self._naming(names[:3]), alone])
        return fitting

    def _naming(self, names: list[str]) -> Iterator[Remedy]:
        return (
            Remedy(f"If {shown(name)} holds the raw p-values,", {"pvalue": name}) for name in names
        )

    def _is_usable(self, proposal: Proposal) -> bool:
        assert proposal.q is not None
        return says_enough(proposal.q.convert(self.sheet.numbers(proposal.q.name).values))

    def _nothing_found(self, adjusted_alone: bool) -> NoPValues:
        sheet, names = self.sheet, self.sheet.names
        if self.proposer.adjusted and not adjusted_alone:
            return NoPValues("it has only adjusted p-values")
        if self.proposer.adjusted:
            return NoPValues(
                f"it has only adjusted p-values ({listed(list(self.proposer.adjusted))}), and too "
                "many of them are 0, 1 or missing. Export the table again with its raw p-values."
            )
        counts = [
            n
            for n in names[:100]
            if (some := sheet.some(n)).size and some.min() >= 0 and not self.proposer.is_unit(n)
        ]
        message = f"no p-value column was found among {listed(names)}. Export the results with one."
        if len(counts) >= max(2, len(names[:100]) / 2 - 1) and not first_known(
            names, EFFECTS + MEANS
        ):
            message = (
                f"it has no p-value column and looks like a counts matrix ({listed(counts, 4)}). "
                "Test the counts first, with DESeq2, edgeR or limma, and give their results."
            )
        likely = sorted(
            filter(self.proposer.is_unit, names[:100]), key=lambda n: lettered(n, "p") is None
        )
        return NoPValues(message, self._naming(likely[:3]))


def _without_echoes(chosen: list[Choice]) -> list[Choice]:
    """A column that corrects or restates confirmed p-values is no contrast of its own."""
    confirmed = [choice for choice in chosen if choice.evidence >= Evidence.CUT]
    corrections = {choice.proposal.q.name for choice in confirmed if choice.proposal.q}
    # Of a column and its copy, which the same adjusted values confirm, the names choose.
    originals = [choice for choice in confirmed if choice.proposal.is_paired][:NEAREST]

    def is_echo(choice: Choice) -> bool:
        own = choice.values.lead
        return choice.name in corrections or (
            not choice.proposal.is_paired
            and any(own.restates(original.values.lead) for original in originals)
        )

    return [choice for choice in chosen if not is_echo(choice)]


def says_enough(adjusted: np.ndarray) -> bool:
    """Whether adjusted values can stand alone: many zeros may be underflow, but not rounding."""
    adjusted = adjusted[~np.isnan(adjusted)]
    inner = adjusted[(adjusted > 0) & (adjusted < 1)]
    return bool(inner.size and (np.mean(adjusted == 0) <= 0.5 or inner.min() < 1e-10))
