// Finding genes by name. A "name" is a position in DATA.ids and DATA.symbols, which all families
// share. An "entry" is what a family has for a gene: a `row`, or else the `reason` why it has none.
"use strict";
const OTHER_REASONS = ["leftOut", "noPvalue", "filtered"]; // as in analysis/gene_rows.py
const MOST_SIMILAR = 200;

const keyOf = (text) => text.trim().toLowerCase();
// Without the version that some tools add to Ensembl and RefSeq ids.
const bareId = (id) => keyOf(id).replace(/^(?:gene:|transcript:)?(ens[a-z]*\d+|[nx][mrp]_\d+)(?:[.|].*)?$/, "$1");

function addTo(map, key, value) {
  if (map.has(key)) map.get(key).push(value);
  else map.set(key, [value]);
}

let namesByKey = null;

function namesCalled(text) {
  if (!namesByKey) {
    namesByKey = new Map();
    DATA.ids.forEach((id, name) => {
      const [idKey, symbolKey] = [bareId(id), keyOf(DATA.symbols[name])];
      if (idKey) addTo(namesByKey, idKey, name);
      if (symbolKey && symbolKey !== idKey) addTo(namesByKey, symbolKey, name);
    });
  }
  return namesByKey.get(bareId(text)) ?? [];
}

const namesWithId = (id) => namesCalled(id).filter((name) => bareId(DATA.ids[name]) === bareId(id));

// The family's entries under these names: tested rows first, and the strongest of them first.
function entriesNamed(family, names) {
  if (!family.hasIds || !names.length) return [];
  const { name: rowNames, other_name: otherNames, other_reason: reasons } = family.columns;
  const wanted = new Set(names);
  const entries = [];
  rowNames.forEach((name, row) => wanted.has(name) && entries.push({ name, row }));
  otherNames.forEach((name, at) => wanted.has(name) && entries.push({ name, reason: OTHER_REASONS[reasons[at]] }));
  return entries;
}

const rowEntry = (family, row) => ({ name: family.columns.name[row], row });
const absentEntry = (family, term) => ({ term, reason: family.hasAllNames ? "absent" : "notOnPage" });

// The names that a term stands for. One table's symbols serve the others that have the same ids.
function namesMeantBy(term) {
  const names = namesCalled(term);
  return [...new Set([...names, ...names.flatMap((name) => namesWithId(DATA.ids[name]))])];
}

// A query is one name if it can be; names may hold spaces and commas.
function termsOf(query) {
  const split = (text, separator) => (namesCalled(text).length ? [text] : text.split(separator));
  const pieces = split(query, /[,;\t\n]/).flatMap((piece) => split(piece.trim(), /\s+/));
  const terms = pieces.map((piece) => (namesCalled(piece).length ? piece : piece.replace(/^["']|["']$/g, "")));
  return [...new Map(terms.filter(Boolean).map((term) => [keyOf(term), term])).values()];
}

// Names that start with the term, and then names that hold it.
function similarEntries(family, term, exactNames) {
  const key = keyOf(term);
  const [starting, holding] = [[], []];
  for (const [candidate, names] of namesByKey) {
    if (candidate.includes(key)) (candidate.startsWith(key) ? starting : holding).push(names);
  }
  const seen = new Set(exactNames);
  const entries = [starting, holding].flatMap((group) => {
    const names = group.flat().filter((name) => !seen.has(name) && seen.add(name));
    return entriesNamed(family, names);
  });
  return entries.slice(0, MOST_SIMILAR).map((entry) => ({ ...entry, isSimilar: true }));
}

// An entry for each term at least, so that a similar name never answers for a missing one.
function search(family, query) {
  const terms = termsOf(query);
  const namesByTerm = terms.map(namesMeantBy);
  const entriesByName = new Map();
  for (const entry of entriesNamed(family, namesByTerm.flat())) addTo(entriesByName, entry.name, entry);
  const exact = terms.flatMap((term, at) => {
    const entries = namesByTerm[at].flatMap((name) => entriesByName.get(name) ?? []);
    return entries.length ? sortedBy(entries, (entry) => entry.row ?? NaN, 1) : [absentEntry(family, term)];
  });
  const similar = terms.length === 1 ? similarEntries(family, terms[0], namesByTerm[0]) : [];
  return [...new Set(exact), ...similar];
}

// The same gene in another family: by its id, or in another table by its symbol.
function counterpart(entry, from, family) {
  if (entry.name === undefined) return entriesNamed(family, namesMeantBy(entry.term))[0] ?? absentEntry(family, entry.term);
  const [id, symbol] = [DATA.ids[entry.name], DATA.symbols[entry.name]];
  const sameId = namesWithId(id);
  const symbols = family.table === from.table ? [] : [id, ...sameId.map((name) => DATA.symbols[name])];
  const [match] = [sameId, symbols.flatMap(namesMeantBy)].flatMap((names) => entriesNamed(family, names));
  return match ?? absentEntry(family, symbol || id);
}

// What may stand for a gene in a plot or a list of symbols; "" if it has no name.
const labelOf = (family, { name, term }) => term ?? (family.hasIds ? DATA.symbols[name] || DATA.ids[name] : "");

function entryTitle(family, entry) {
  return family.hasIds ? labelOf(family, entry) || "(no name)" : `row ${DATA.ids[entry.name]}`;
}
