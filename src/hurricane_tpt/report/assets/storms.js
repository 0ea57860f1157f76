// Finding a storm, and putting it into words. Nothing here touches the page.
"use strict";

const STEP_HOURS = 6;
const counted = (n, noun, plural = `${noun}s`) => `${n.toLocaleString("en")} ${n === 1 ? noun : plural}`;

// Searching

// Case, accents and punctuation do not count.
const wordsOf = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

// `exact` are the storms that have each of the query's words whole, or the query as their
// identifier. `all` adds those whose words, or failing that identifier, only begin so.
function findStorms(storms, query) {
  const words = wordsOf(query);
  if (!words.length) return { exact: [], all: [] };
  const id = query.trim().toLowerCase();
  const having = (storm, fits) => words.every((word) => storm.words.some((its) => fits(its, word)));
  const exact = storms.filter((storm) => storm.id.toLowerCase() === id || having(storm, (its, word) => its === word));
  const begun = storms.filter((storm) => having(storm, (its, word) => its.startsWith(word)));
  const all = [...new Set([...exact, ...begun])];
  return { exact, all: all.length ? all : storms.filter((storm) => storm.id.toLowerCase().startsWith(id)) };
}

// Words

const dated = (hours, format = "%-d %b %Y %H:%M") => d3.utcFormat(format)(new Date(hours * 3600e3));
const longitude = (x) => compass(((((x + 180) % 360) + 360) % 360) - 180, "E", "W");
const latitude = (y) => compass(y, "N", "S");

function compass(angle, positive, negative) {
  const size = +Math.abs(angle).toFixed(2);
  return `${size}°${size % 180 === 0 ? "" : angle > 0 ? positive : negative}`;
}

function describeFix(fix) {
  const wind = fix.wind === null ? "no wind" : `${fix.wind} kt`;
  return `${dated(fix.hours)} UTC, ${latitude(fix.lat)} ${longitude(fix.lon)}, ${wind}${fix.ri ? ", in RI" : ""}`;
}

// Each unbroken run of a storm's fixes in RI.
function periodsOfRi(storm) {
  const periods = [];
  for (const fix of storm.fixes.filter((x) => x.ri)) {
    const latest = periods.at(-1);
    if (latest?.at(-1).hours === fix.hours - STEP_HOURS) latest.push(fix);
    else periods.push([fix]);
  }
  return periods;
}

// The window of RI reaches `before` and `after` hours from its fix, so the rise outlasts the flags.
function describePeriod(storm, period, { before, after }) {
  const [first, last] = [period[0].hours, period.at(-1).hours];
  const when = first === last ? `at ${dated(first)}` : `from ${dated(first)} to ${dated(last)}`;
  const flagged = `In RI ${when} UTC (${counted(period.length, "fix", "fixes")}).`;
  const ends = [first - before, last + after].map((hours) => storm.fixes.find((fix) => fix.hours === hours));
  if (ends.some((fix) => !fix || fix.wind === null)) return flagged;
  const [from, to] = ends.map((fix) => `${fix.wind} kt on ${dated(fix.hours, "%-d %b %H:%M")}`);
  return `${flagged} The wind went from ${from} to ${to}.`;
}

function describeLife(storm) {
  const [first, last] = [storm.fixes[0], storm.fixes.at(-1)].map((fix) => dated(fix.hours, "%-d %b %Y"));
  const peak = d3.max(storm.fixes, (fix) => fix.wind);
  const periods = periodsOfRi(storm).length;
  return `is tracked from ${first} to ${last}, ${peak === undefined ? "has no known wind" : `peaks at ${peak} kt`}, ` +
    `and has ${periods ? `${counted(periods, "period")} of RI` : "no fix in RI"}.`;
}
