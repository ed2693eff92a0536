// The controls that make a new list, and those that only narrow the view.
"use strict";

function setUpFilters() {
  const numberIn = (input) => (Number.isFinite(input.valueAsNumber) ? input.valueAsNumber : null);
  const onInput = (id, changesFor) => byId(id).addEventListener("input", ({ target }) => update(changesFor(target)));
  onInput("fold", (input) => ({ [state.family.effect.scale ? "fold" : "size"]: numberIn(input) }));
  onInput("level", (input) => ({ level: DATA.levels[input.value] }));
  onInput("direction", (input) => ({ direction: +input.value }));
  onInput("stable-only", (input) => ({ stableOnly: input.checked }));
  onInput("least-mean", (input) => ({ leastMean: numberIn(input) }));
  byId("level").max = DATA.levels.length - 1;
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  byId("reset").addEventListener("click", () => update({ ...originalList(), ...NOT_NARROWED }));
  watch(["family"], fitFiltersToFamily);
  watch(ENTRY_KEYS, showFilters);
}

function fitFiltersToFamily() {
  const { family } = state;
  const { effect, minEffect, meanName } = family;
  byId("fold-label").hidden = byId("direction").hidden = !effect;
  byId("stable-label").hidden = !family.isChecked;
  byId("mean-label").hidden = !meanName;
  byId("narrow").hidden = !effect && !meanName;
  if (effect) {
    const smallest = effect.scale ? +foldOf(family, minEffect ?? 0).toPrecision(3) : minEffect ?? 0;
    byId("fold-name").textContent = effect.scale ? "Fold change at least" : `Size of ${shortened(effect.name, 20)} at least`;
    byId("fold").min = smallest;
    byId("fold").placeholder = minEffect === null ? "any" : smallest;
  }
  if (meanName) {
    const means = family.columns.mean.filter((mean) => !Number.isNaN(mean)).sort();
    byId("mean-name").textContent = `${meanName} at least`;
    byId("least-mean").placeholder = means.length ? `median ${shortNumber(means[means.length >> 1])}` : "any";
  }
}

function showFilters() {
  const { list } = shown;
  const { family } = list;
  // What is being typed, such as "1.", must not be rewritten.
  const fill = (id, number) => byId(id) === document.activeElement || (byId(id).value = number ?? "");
  fill("fold", family.effect?.scale ? state.fold : state.size);
  fill("least-mean", state.leastMean);
  byId("direction").value = state.direction;
  byId("stable-only").checked = state.stableOnly;

  const isRisk = family.statesRisk && DATA.procedures[list.procedure].variant === "plain" && list.procedure !== "bh";
  const levelText = isRisk ? levelPercent(list.level) : String(list.level);
  byId("level-name").textContent = isRisk ? "Risk at most" : family.statesRisk ? "Level" : "Cut-off (lower is stricter)";
  byId("level").value = DATA.levels.indexOf(list.level);
  byId("level").setAttribute("aria-valuetext", levelText);
  byId("level-value").textContent = levelText;

  const notes = filterNotes(list);
  byId("filter-words").textContent = notes.join(" ");
  byId("filter-note").hidden = !notes.length;
}

function filterNotes(list) {
  const { family } = list;
  const notes = [];
  const typed = family.effect?.scale ? state.fold : state.size;
  if (list.isRecomputed) {
    notes.push(`The list was worked out again for this smallest change${family.statesRisk ? ", so its stated risk holds" : ""}.`);
    if (state.procedure !== "sl") notes.push("That uses the plain support line.");
    if (!list.isCountExact) {
      const hasCorners = family.corners.length > 0;
      notes.push(`The page holds too few genes to find where it ends${hasCorners ? ", except at 1.5, 2 and 4" : ""}; those shown are hits.`);
    }
  } else if (family.effect && typed !== null) {
    notes.push(family.minEffect === null
      ? `Every change is at least that large${family.effect.scale ? ": 2 means doubled or halved" : ""}.`
      : `This report was made for changes of at least ${sizeText(family, family.minEffect)}, and cannot go lower.`);
  }
  if (list.procedure !== DATA.main[0] && !list.isRecomputed) notes.push(`This list is by the ${methodName(list.procedure)}.`);
  if (!isOriginalList(list) && family.statesRisk) notes.push("The guarantee is for limits chosen beforehand, not for ones picked after looking here.");
  if (isNarrowed()) notes.push(`Showing part of a list only hides hits${family.statesRisk ? ": the stated risk is for the whole list" : ""}.`);
  return notes;
}
