// What the reader has chosen, and what follows from it. Every control calls `update`.
"use strict";
const PAGE_ROWS = 20;
const NOT_NARROWED = { direction: 0, stableOnly: false, leastMean: null };
const originalList = () => ({ procedure: DATA.main[0], level: DATA.main[1], fold: null, size: null });

// `fold` is for families with log fold changes, and `size` for other kinds of effect.
// `chosen` is an entry (see names.js), and `ticked` a set of rows.
const state = { family: null, ...NOT_NARROWED, query: "", order: null, page: 0, chosen: null, ticked: new Set(), plot: "volcano" };
// `list` is the family's list, and `entries` are what the table pages through.
const shown = { list: null, entries: [] };

const LIST_KEYS = ["family", "procedure", "level", "fold", "size"];
const ENTRY_KEYS = [...LIST_KEYS, ...Object.keys(NOT_NARROWED), "query", "order"];
const watchers = [];

// Calls `redraw` after each change to one of these keys of the state.
function watch(keys, redraw) {
  watchers.push({ keys, redraw });
}

function update(changes) {
  Object.assign(state, changes);
  const changed = new Set(Object.keys(changes));
  const hasChanged = (keys) => keys.some((key) => changed.has(key));
  if (hasChanged(LIST_KEYS)) shown.list = listOf(state.family, state);
  if (hasChanged(ENTRY_KEYS)) {
    shown.entries = tableEntries();
    state.page = 0;
    // A gene that the reader picked stays on show for as long as the table has it.
    const isStillListed = state.chosen?.isPicked && !changed.has("query") && pageOf(state.chosen) !== null;
    const isKept = changed.has("chosen") || isStillListed;
    if (!isKept) state.chosen = shown.entries[0] ?? null;
    changed.add("chosen");
  }
  if ("chosen" in changes) state.page = pageOf(state.chosen) ?? state.page;
  for (const { keys, redraw } of watchers) if (hasChanged(keys)) redraw();
}

const isSearching = () => state.query.trim() !== "" && state.family.hasIds;
// With no hits, the table shows the genes that came closest.
const isShowingRunnersUp = () => !shown.list.nHits && !isSearching();
const runnersUp = ({ family, isTooSmall }) => rowsUpTo(family.nUnbroken).filter((row) => !isTooSmall(row)).slice(0, PAGE_ROWS);
const isNarrowed = () => Object.entries(NOT_NARROWED).some(([key, value]) => state[key] !== value);
const isOriginalList = ({ procedure, level, isRecomputed }) => !isRecomputed && procedure === DATA.main[0] && level === DATA.main[1];
const isSameEntry = (a, b) => a.row === b?.row && a.name === b?.name && a.term === b?.term;

function isInView(row) {
  const { effect, mean } = state.family.columns;
  if (state.direction && Math.sign(effect[row]) !== state.direction) return false;
  if (state.stableOnly && !shown.list.isStable(row)) return false;
  return state.leastMean === null || mean[row] >= state.leastMean;
}

function tableEntries() {
  const { family, order } = state;
  const rows = isShowingRunnersUp() ? runnersUp(shown.list) : shown.list.rows.filter(isInView);
  const entries = isSearching() ? search(family, state.query) : rows.map((row) => rowEntry(family, row));
  const column = tableColumns().find(({ key }) => key === order?.key);
  if (!column) return entries;
  return sortedBy(entries, (entry) => (column.key === "name" || entry.row !== undefined ? column.value(entry) : NaN), order.sign);
}

function pageOf(entry) {
  const at = shown.entries.findIndex((candidate) => isSameEntry(candidate, entry));
  return at < 0 ? null : Math.floor(at / PAGE_ROWS);
}

const choose = (entry) => update({ chosen: { ...entry, isPicked: true } });

// Shows `entry` there, if one is given. Ticks and narrowing belong to one family, and are dropped.
function showFamily(family, entry = null) {
  state.chosen = null;
  update({ family, ...NOT_NARROWED, ticked: new Set(), ...(entry && { chosen: { ...entry, isPicked: true } }) });
}
