// The top of the page: what was compared, how many hits, and how far to trust them.
"use strict";

function setUpAnswer() {
  watch(LIST_KEYS, () => {
    const { list } = shown;
    byId("compared").textContent = comparedText(list.family);
    const isUpUnexplained = list.family.effect && !list.family.groups;
    byId("up-means").textContent = isUpUnexplained ? `Up means a positive ${shortened(list.family.effect.name, 40)} in the table.` : "";
    byId("headline").replaceChildren(...headline(list));
    describe(byId("statements"), statements(list));
  });
}

function comparedText(family) {
  const parts = DATA.families.length > 1 || family.heading !== family.table ? [family.heading] : [];
  if (family.groups) parts.push(`${family.groups[0]} versus ${family.groups[1]}`);
  return parts.join(": ");
}

function countText(list) {
  if (isUnavailable(list)) return "No list";
  if (!list.isCountExact) return `At least ${counted(list.nHits, "hit")}`;
  return list.nHits ? counted(list.nHits, "hit") : "No hits";
}

function headline(list) {
  const { family, nHits, nUp, nDown } = list;
  const count = element("b", countText(list));
  count.id = "hit-count";
  const parts = [count];
  if (family.effect && nHits && nUp !== null) {
    const where = family.groups ? ` in ${shortened(family.groups[0], 30)}` : "";
    if (nUp + nDown) parts.push(element("span", `▲ ${whole(nUp)} up${where}`, "up"), element("span", `▼ ${whole(nDown)} down`, "down"));
    if (nUp + nDown < nHits) parts.push(element("span", `${whole(nHits - nUp - nDown)} with no direction given`));
  }
  const tested = family.nTests === null ? `${counted(family.nListed, rowNoun(family))} listed` : `${counted(family.nTests, rowNoun(family))} tested`;
  const size = list.minEffect === null || !family.effect ? "" : `, with a change of at least ${sizeText(family, list.minEffect)}`;
  return [...parts, element("span", `among ${tested}${size}`, "among")];
}

// Some procedures cannot be applied to every table. Their empty list is no result.
const isUnavailable = ({ family, procedure }) => family.nRows > 0 && family.columns[procedure].every(Number.isNaN);
const cautionsOn = (family, topic) => family.cautions.filter((caution) => caution.topic === topic);

function statements(list) {
  const { family } = list;
  const entries = [riskStatement(list)];
  if (family.statesRisk && (list.nHits || family.samples)) entries.push(samplesStatement(list));
  const coverage = coverageText(list);
  if (coverage) entries.push(["Table", coverage]);
  const usual = usualText(list);
  if (usual) entries.push(["Usual cut", usual]);
  const warnings = family.cautions.filter(({ isWarning, topic }) => isWarning && !["risk", "samples"].includes(topic));
  return [...entries, ...warnings.map(({ words }) => ["Warning", words, "warning"])];
}

function riskStatement(list) {
  if (!list.family.statesRisk) return ["Warning", cautionsOn(list.family, "risk")[0].words, "warning"];
  if (isUnavailable(list)) return ["Warning", `The ${methodName(list.procedure)} cannot be applied to this table.`, "warning"];
  if (!list.family.nListed) return ["Meaning", "No row has a p-value, so nothing could be called."];
  if (!list.nHits) return ["Meaning", `No ${rowNoun(list.family)} has enough evidence of a change. That does not show that nothing changes.`];
  return ["Risk", `Hits are ${rowNoun(list.family)}s called as changed. ${promiseText(list)}`];
}

function promiseText({ family, procedure, level }) {
  const { rule, variant } = DATA.procedures[procedure];
  if (rule === "bh") return `Over repeated experiments, at most ${levelPercent(level)} of them are false on average. The last ones are riskier.`;
  if (variant === "robust") return "They stand even if the typical gene's change is only noise.";
  if (variant === "stable") return `They are the stable part of a list whose weakest hit is false at most ${howOften(level)}.`;
  const where = variant === "stratified" && family.strata.label ? " among genes of similar expression" : "";
  return `Over repeated experiments, even the weakest${where} is false at most ${howOften(level)}.`;
}

function samplesStatement(list) {
  const { family } = list;
  const warnings = cautionsOn(family, "samples").filter(({ isWarning }) => isWarning);
  const sentences = warnings.map(({ words }) => words);
  if (family.isChecked) sentences.unshift(stableText(list));
  else if (!family.samples) sentences.push(`The hits were not checked against the samples. Ask for this report to be made ${whatACheckNeeds(family)}.`);
  else if (!warnings.some(({ code }) => code === "counts_mismatch")) sentences.push(`The hits could not be checked against the samples: ${uncheckedReason(family)}.`);
  return ["Samples", sentences.join(" "), warnings.length ? "warning" : ""];
}

function stableText({ nHits, nStable, isRecomputed, procedure, family, level }) {
  const meaning = "they hold up when the differences among the replicates are allowed for";
  if (!nHits) return "There are no hits to check against the samples.";
  if (nStable === null) return `Hits marked stable were checked against the samples: ${meaning}.`;
  if (!["sl", "sl_stable"].includes(procedure)) {
    return `Only the support line's hits are checked. At this level ${whole(curveAt(family, "sl_stable", level).hits)} are stable: ${meaning}.`;
  }
  if (!nStable) return "No hit is stable: none holds up when the differences among the replicates are allowed for.";
  const share = nStable === nHits ? "All are" : `${whole(nStable)} ${nStable === 1 ? "is" : "are"}`;
  return `${share} stable${isRecomputed ? ", as judged before your filter on the change" : ""}: ${meaning}.`;
}

function whatACheckNeeds({ nTests, isCut, effect }) {
  return nTests === null || isCut || !effect ? "from the full results, with the count table" : "with the count table too";
}

function uncheckedReason(family) {
  if (family.nTests === null) return "the table has only adjusted p-values";
  if (family.isCut) return "the table holds only some of the tested genes";
  if (!family.effect) return "the table gives no size of change";
  if (!family.samples.levels) return "their groups are unclear, or too few genes match. A sheet of the samples may help";
  return "there are too few replicates, or too few genes match";
}

function coverageText({ family, nHits }) {
  const sentences = [];
  if (family.isCut) sentences.push(`It lists only ${whole(family.nListed)} of the tested genes, so hits may be missing.`);
  if (nHits && nHits === family.nListed) sentences.push("Every listed row is a hit: the list ends because the table does.");
  return sentences.join(" ");
}

function usualText({ family, procedure, level, isRecomputed, nHits }) {
  const [, usualLevel] = family.usualList;
  const isConfigured = family.calls.some(([name, at]) => name === "bh" && at === 0.05);
  const isShownAlready = procedure === "bh" && level === usualLevel;
  if (!isConfigured || isShownAlready || isRecomputed || !family.statesRisk) return "";
  const { hits } = curveAt(family, "bh", usualLevel);
  const outcome = hits === nHits ? (hits ? "as many" : "none either") : hits ? whole(hits) : "none";
  const size = family.minEffect === null ? "" : ", with the same smallest change,";
  return `An adjusted p-value below 0.05${size} would give ${outcome}${family.isCut && hits ? " of the listed genes" : ""}.${hits > nHits ? " It limits the average risk, not the weakest hit's." : ""}`;
}
