// What a list says about one gene, in a word and in a sentence.
"use strict";
// A gene that is no hit is a near miss while it is still more likely real than false.
const NEAR_MISS_RISK = 0.5;

function verdictOf(list, entry) {
  const { family } = list;
  if (entry.row === undefined) return verdictWithoutRow(list, entry.reason);
  const { row } = entry;
  if (list.isHit(row)) return { word: "hit", className: "good", sentence: hitSentence(list, row) };
  if (list.isTooSmall(row)) {
    const sentence = `Its change is not at least ${sizeText(family, list.minEffect)}, which this list asks for.`;
    return { word: "not a hit", className: "miss", sentence };
  }
  if (!list.isCountExact && family.columns.sl[row] <= list.level) {
    return { word: "undecided", className: "miss", sentence: "This page holds too few genes to tell, at this smallest change." };
  }
  if (list.risks[row] <= NEAR_MISS_RISK) {
    return { word: "near miss", className: "warning", sentence: "There is some evidence of a change, but too little for this list." };
  }
  const sentence = "There is little evidence of a change. That does not show that it is unchanged.";
  return { word: "not a hit", className: "miss", sentence };
}

function hitSentence(list, row) {
  if (!list.family.isChecked) return "";
  if (list.isStable(row)) return "It is stable: it holds up against the differences among the replicates.";
  return "It is not stable: differences among the replicates could explain it, so it is unproven.";
}

function verdictWithoutRow({ family, isWhole }, reason) {
  const maybeCut = family.nListed !== family.nTests;
  const thinned = `To stay small, this page holds ${whole(family.nRows)} of the ${whole(family.nListed)} tested genes.`;
  const outcome = isWhole ? "Every hit is among them, so this is not one." : "It may still be a hit: ask for the full results.";
  const [word, sentence] = {
    noPvalue: ["not tested", "It is in the table, but has no p-value, as happens with no reads or an outlier."],
    filtered: ["not tested", "The tool that made the table set it aside, usually for too few reads."],
    absent: ["not in the table", maybeCut
      ? "The table may hold only the top genes, so it may have been tested. Check the spelling too."
      : "Check the spelling, or try its id or another symbol."],
    leftOut: ["left out of this page", `It was tested. ${thinned} ${outcome}`],
    notOnPage: ["not on this page", `It was left out, or is not in the table. ${family.isThinned ? thinned : "The page holds only the tested genes."} ${outcome}`],
  }[reason];
  return { word, sentence, className: "miss" };
}
