// Taking genes away: as a workbook, or as symbols on the clipboard.
"use strict";
const CONFIRMATION_MS = 2000;

function setUpTakeaway() {
  byId("save-excel").addEventListener("click", saveTaken);
  byId("copy-symbols").addEventListener("click", copySymbols);
  watch([...ENTRY_KEYS, "ticked"], labelTakeawayButtons);
}

// The ticked rows, in the order in which they were ticked, or else the whole view.
function takenEntries() {
  if (state.ticked.size) return [...state.ticked].map((row) => rowEntry(state.family, row));
  return isShowingRunnersUp() ? [] : shown.entries;
}

function labelTakeawayButtons() {
  const count = takenEntries().length;
  byId("save-excel").textContent = `Excel (${whole(count)}${state.ticked.size ? " ticked" : ""})`;
  byId("copy-symbols").textContent = "Copy names";
  byId("copy-symbols").hidden = !state.family.hasIds;
  byId("save-excel").disabled = byId("copy-symbols").disabled = !count;
}

// A long list takes some seconds, so the button first says that it is at work.
function saveTaken() {
  const [list, entries] = [shown.list, takenEntries()];
  Object.assign(byId("save-excel"), { textContent: "Saving…", disabled: true });
  requestAnimationFrame(() => setTimeout(() => saveWorkbook(list, entries).finally(labelTakeawayButtons)));
}

async function copySymbols() {
  const inTable = takenEntries().filter(({ term }) => term === undefined);
  const names = [...new Set(inTable.map((entry) => labelOf(state.family, entry)).filter(Boolean))];
  const isCopied = await copyText(names.join("\n"));
  byId("copy-symbols").textContent = isCopied ? `Copied ${whole(names.length)}` : "Not allowed";
  setTimeout(labelTakeawayButtons, CONFIRMATION_MS);
}

async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page that is served without HTTPS has only the older way.
    const box = document.body.appendChild(element("textarea", text));
    box.style.position = "fixed";
    box.select();
    const isCopied = document.execCommand("copy");
    box.remove();
    return isCopied;
  }
}
