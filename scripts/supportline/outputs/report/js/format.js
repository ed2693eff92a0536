// Numbers as a reader would write them.
"use strict";
const NO_VALUE = "–";
const TINY_RISK = 0.001; // smaller ones are not told apart, since they are only estimates
const BASES = { log2: 2, log10: 10, ln: Math.E };
const NUMBER_WORDS = ["two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
const WHOLE_FORMAT = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

const whole = (number) => WHOLE_FORMAT.format(number);
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const levelPercent = (level) => `${+(100 * level).toPrecision(3)}%`;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// A long name loses its middle, since ids often differ only at the end.
function shortened(text, most) {
  const tail = Math.floor(most / 2);
  return text.length > most ? `${text.slice(0, most - tail - 1)}…${text.slice(-tail)}` : text;
}

function shortNumber(value) {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return NO_VALUE;
  if (size === Infinity) return value > 0 ? "∞" : "-∞";
  if (size === 0) return "0";
  if (size < 0.001 || size >= 1e9) return value.toExponential(1);
  return size >= 99.95 ? whole(value) : value.toPrecision(3);
}

// A table holds 0 where a p-value was too small to be written down.
const pText = (p) => (p === 0 ? "near 0" : shortNumber(p));

function riskPercent(risk) {
  if (risk < TINY_RISK) return "under 0.1%";
  if (risk > 0.99) return "over 99%";
  return `${(100 * risk).toFixed(risk < 0.0995 ? 1 : 0)}%`;
}

function howOften(level) {
  const times = Math.round(1 / level);
  if (Math.abs(times * level - 1) > 1e-4) return `${levelPercent(level)} of the time`;
  return `one time in ${NUMBER_WORDS[times - 2] ?? whole(times)}`;
}

const directionClass = (effect) => (effect > 0 ? "up" : effect < 0 ? "down" : "");
const foldOf = (family, effect) => BASES[family.effect.scale] ** Math.abs(effect);

// A fold change where the scale is known, and else the table's own number.
function changeText(family, effect) {
  if (Number.isNaN(effect)) return NO_VALUE;
  const arrow = effect > 0 ? "▲ " : effect < 0 ? "▼ " : "";
  return arrow + (family.effect.scale ? `${shortNumber(foldOf(family, effect))}×`.replace("∞×", "∞") : shortNumber(effect));
}

// "2-fold", for a smallest effect.
function sizeText(family, effect) {
  return family.effect.scale ? `${+foldOf(family, effect).toPrecision(3)}-fold` : String(effect);
}

const pName = (family) => (family.nTests === null ? "adjusted p-value" : "p-value");
const rowNoun = (family) => (family.hasIds ? "gene" : "row");
