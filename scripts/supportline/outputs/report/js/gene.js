// The chosen gene: its verdict, its numbers, its samples, and its calls in the other families.
"use strict";
const FEWEST_FOR_RANK = 100; // genes, for a percentage to mean something
const WEAKLY_EXPRESSED = 0.2; // the lowest fifth

function setUpGene() {
  watch(["chosen"], () => {
    const { chosen: entry, family } = state;
    byId("gene").hidden = !entry;
    if (!entry) return;
    const title = entryTitle(family, entry);
    const id = family.hasIds ? DATA.ids[entry.name] ?? "" : "";
    const { word, sentence, className } = verdictOf(shown.list, entry);
    byId("gene-name").textContent = shortened(title, 200);
    byId("gene-id").textContent = id === title ? "" : shortened(id, 200);
    byId("gene-verdict").replaceChildren(element("b", `${capitalised(word)}.`, className), ` ${sentence}${lowExpressionCaution(shown.list, entry.row)}`);
    describe(byId("gene-facts"), entry.row === undefined ? [] : geneFacts(shown.list, entry.row));
    showGeneValues(family, entry);
    showElsewhere(family, entry);
  });
}

function geneFacts(list, row) {
  const { family } = list;
  const { effect, p, bh } = family.columns;
  const facts = [];
  if (family.effect) facts.push(["Change", changeWords(family, effect[row])]);
  if (family.meanName) facts.push([family.meanName, expressionWords(family, row)]);
  if (family.statesRisk && riskText(list, row) !== NO_VALUE) facts.push(["Risk", `${riskText(list, row)} chance of a false lead`]);
  // With a smallest effect, the stored adjusted values are not the usual ones.
  const hasUsual = family.nTests !== null && family.minEffect === null && family.statesRisk && !family.isCut;
  facts.push([pName(family), pText(p[row]) + (hasUsual ? ` (adjusted ${pText(bh[row])})` : "")]);
  return facts;
}

function changeWords(family, effect) {
  if (Number.isNaN(effect)) return "not given";
  if (effect === 0) return "none";
  const direction = `${effect > 0 ? "up" : "down"}${family.groups ? ` in ${family.groups[0]}` : ""}`;
  const { scale, name } = family.effect;
  if (!Number.isFinite(effect)) return `${direction}, without limit, as when one group has no reads`;
  if (!scale) return `${direction} (${name} ${shortNumber(effect)})`;
  return `${shortNumber(foldOf(family, effect))}-fold ${direction} (${scale}\u00a0${shortNumber(effect)})`;
}

// The share of genes that are less expressed. Only a page with all of them can tell; else NaN.
function shareLessExpressed(family, row) {
  const { mean } = family.columns;
  if (family.isThinned || family.isCut || family.nRows < FEWEST_FOR_RANK || Number.isNaN(mean[row])) return NaN;
  return mean.filter((other) => other < mean[row]).length / family.nRows;
}

function expressionWords(family, row) {
  const share = shareLessExpressed(family, row);
  return shortNumber(family.columns.mean[row]) + (Number.isNaN(share) ? "" : `, above ${Math.floor(100 * share)}% of genes`);
}

function lowExpressionCaution({ family, isHit, risks }, row) {
  if (row === undefined || !family.statesRisk || !isHit(row) || risks[row] < TINY_RISK) return "";
  return shareLessExpressed(family, row) < WEAKLY_EXPRESSED ? " It is weakly expressed, and such genes are often riskier than stated." : "";
}

function showElsewhere(from, entry) {
  const hasName = from.hasIds && labelOf(from, entry) !== "";
  const others = hasName ? DATA.families.filter((family) => family !== from && family.hasIds) : [];
  const calls = others.map((family) => {
    const list = listOf(family, state);
    const other = counterpart(entry, from, family);
    return { family, list, other, verdict: verdictOf(list, other) };
  });
  // "A hit in 0 of 2" would count against a gene that the others do not even list.
  // Only a cut table says something by leaving a gene out, as when a marker is one cluster's alone.
  const saysNothing = ({ family, other }) => other.reason === "absent" && (!family.isCut || entry.row === undefined);
  byId("elsewhere").hidden = calls.every(saysNothing);
  const isHit = ({ verdict }) => verdict.word === "hit";
  const isOpen = ({ list, other, verdict }) => verdict.word === "undecided" || (!list.isWhole && ["leftOut", "notOnPage"].includes(other.reason));
  const nHits = `${calls.some(isOpen) ? "at least " : ""}${whole(calls.filter(isHit).length)}`;
  byId("elsewhere-heading").textContent = `A hit in ${nHits} of ${counted(others.length, "other comparison")}`;
  const sorted = sortedBy(calls, (call) => (isHit(call) ? 0 : call.other.row === undefined ? 2 : 1), 1);
  byId("elsewhere").querySelector("tbody").replaceChildren(...sorted.map(elsewhereRow));
}

function elsewhereRow({ family, list, other, verdict }) {
  const cells = [nameCell(family.heading)];
  const effect = family.columns.effect[other.row];
  const word = element("td", other.reason === "absent" ? "not listed" : verdict.word, verdict.className);
  if (other.row === undefined) word.colSpan = 2;
  else cells.push(element("td", family.effect ? changeText(family, effect) : "", directionClass(effect)));
  const row = choosableRow([...cells, word], () => showFamily(family, other));
  if (other.row !== undefined && family.statesRisk) word.title = `Risk: ${riskText(list, other.row)}`;
  return row;
}
