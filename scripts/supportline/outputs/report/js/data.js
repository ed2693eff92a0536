// Unpacks what packing.py put into the page.
"use strict";
const DATA = {};
const ARRAY_TYPES = { uint8: Uint8Array, int16: Int16Array, int32: Int32Array, float32: Float32Array, float64: Float64Array };
// As in facts.py.
const VALUE_STEPS = 100;
const MISSING_VALUE = -(2 ** 15);

function unpacked(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")));
}

async function loadData() {
  const [facts, arrays] = await Promise.all([unpacked("packed-facts").json(), unpacked("packed-arrays").arrayBuffer()]);
  Object.assign(DATA, facts);
  DATA.families.forEach((family, index) => {
    for (const [name, { type, start, length }] of Object.entries(family.columns)) {
      family.columns[name] = new ARRAY_TYPES[type](arrays, start, length);
    }
    family.index = index;
    family.heading = DATA.headings[index];
    family.nRows = family.columns.p.length;
    family.isThinned = family.nRows < family.nListed;
    family.statesRisk = !family.cautions.some(({ code }) => code === "cells_as_replicates");
  });
}

// A row's value in each sample, NaN where unknown; null if the page does not hold them.
function sampleValues(family, row) {
  const width = family.samples.names.length;
  const steps = family.columns.values.subarray(row * width, (row + 1) * width);
  return steps.length ? Array.from(steps, (step) => (step === MISSING_VALUE ? NaN : step / VALUE_STEPS)) : null;
}

const rowsUpTo = (count) => Array.from({ length: count }, (_, row) => row);
