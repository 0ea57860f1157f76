// The explorer. It draws what report/explorer.py packed, and puts all of that on the page as text.
"use strict";

(async () => {
  const NEAR_PIXELS = 20;
  const data = await unpack(document.getElementById("explorer-data").textContent);
  const storms = stormsOf(data.tracks);
  const coasts = data.land.map((ring) => ring.map(degrees)).map(([lon, lat]) => (
    { points: d3.zip(lon, lat), west: d3.min(lon), east: d3.max(lon) }
  ));
  // What is chosen. `behind` has each storm of the box with its fixes there, `listed` the storms
  // in the list, and `member` the storm that is shown, in the form of those behind the box.
  const now = { section: null, statistic: 0, box: null, behind: [], listed: [], member: null, fix: null };
  const lastBoxes = new Map(); // by cross section
  let lastStatistic = null; // the label that the reader chose, which not every section has

  // Reading the data

  async function unpack(base64) {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const text = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Response(text).json();
  }

  function degrees(steps) {
    return d3.cumsum(steps).map((whole) => whole / data.perDegree);
  }

  function stormsOf(tracks) {
    const [hours, lon, lat] = [d3.cumsum(tracks.hours), degrees(tracks.lon), degrees(tracks.lat)];
    return tracks.first.map((first, n) => ({
      id: tracks.storm_id[n],
      name: tracks.name[n],
      words: wordsOf(tracks.name[n]),
      fixes: d3.range(first, tracks.first[n + 1] ?? hours.length).map((row) => ({
        row, hours: hours[row], lon: lon[row], lat: lat[row], wind: tracks.wind[row], ri: tracks.ri[row],
      })),
    }));
  }

  // Those that went from the box straight into RI come first, and then those that stayed longest.
  function stormsBehind(box) {
    const members = storms.map((storm) => inBox(storm, box));
    return d3.sort(members.filter((x) => x.here.length), (x) => -x.intoRi, (x) => -x.here.length);
  }

  function inBox(storm, box) {
    const here = storm.fixes.filter((fix) => boxAt(fix) === box);
    return { storm, here, intoRi: here.filter(goesIntoRi).length };
  }

  // The box from which the chain counts a step at a fix, if it counts one.
  const boxAt = (fix) => now.section.boxes[now.section.boxOfFix[fix.row]];
  const goesIntoRi = (fix) => boxAt(fix) && data.tracks.ri[fix.row + 1];

  // The box from which a storm first goes into RI, or else the first from which it takes a step.
  function boxOf(storm) {
    const fix = storm.fixes.find(goesIntoRi) ?? storm.fixes.find(boxAt);
    return fix && boxAt(fix);
  }

  const query = () => d3.select("#search").property("value").trim();

  // Words

  const withoutMarkup = (text) => text.replaceAll("C^AB", "Cᴬᴮ");

  function typeset(selection, text) {
    selection.text("");
    text.split("C^AB").forEach((part, place) => {
      if (place) selection.append("span").attr("class", "math").text("C").append("sup").text("AB");
      selection.node().append(part);
    });
  }

  function describeBox(box) {
    const { label } = now.section.statistics[now.statistic];
    const support = `${counted(box.transitions, "step")} by ${counted(box.storms, "storm")}`;
    const caution = box.storms && box.storms < data.fewStorms ? ", too few to trust" : "";
    return [box.label, `${label}: ${box.values[now.statistic]?.full ?? "no value"}`, support + caution];
  }

  function describeStorm() {
    const words = d3.select("#storm").text("");
    if (!now.member) {
      words.append("p").text(whyNoStorm());
      return;
    }
    const { storm, here, intoRi } = now.member;
    const life = words.append("p");
    life.append("strong").text(storm.name);
    life.node().append(` (${storm.id}) ${describeLife(storm)}`);
    words.append("ul").selectAll("li").data(periodsOfRi(storm)).join("li")
      .text((period) => describePeriod(storm, period, data.riWindow));

    const steps = here.length ? `${counted(here.length, "step")}, ${intoRi || "none"} straight into RI` : "no step";
    const boxes = words.append("p").text(`From the box “${now.box.label}” it takes ${steps}. `);
    const onsets = [...new Set(storm.fixes.filter(goesIntoRi).map(boxAt))];
    const others = onsets.length || here.length ? onsets : [boxOf(storm)].filter(Boolean);
    if (others.length) boxes.node().append(onsets.length ? "It enters RI from " : "Its first step is from ");
    boxes.selectAll("span").data(others).join("span").text((_, place) => (place ? " and " : ""))
      .append("button").text((box) => box.label)
      .on("click", (_, box) => {
        showBox(box);
        listStorms();
        showStorm(storm);
        d3.selectAll("#storm button").filter((x) => x === box).node()?.focus();
      });
  }

  function whyNoStorm() {
    if (!query()) return "No storm on this page takes a counted step from this box.";
    return now.listed.length ? "Choose a storm from the list." : `No storm that is searched matches “${query()}”.`;
  }

  // The boxes

  function showReadout(box) {
    const [label, value, support] = describeBox(box);
    const readout = d3.select("#readout").text("");
    readout.append("span").text(`${label}: ${support}`);
    typeset(readout.append("span").append("strong"), value);
  }

  function drawBoxes() {
    const { axes, boxes } = now.section;
    const grid = d3.select("#boxes").text("").classed("tiles", !axes);
    const label = (kind, text) => grid.append("span").attr("class", kind).text(text);
    grid.style("grid-template-columns", axes && `auto repeat(${axes[0].bands.length}, minmax(1.9rem, 1fr))`);
    if (axes) {
      const [x, y] = axes;
      label("title y", y.title);
      for (const row of d3.range(y.bands.length).reverse()) {
        label("y", y.bands[row]);
        boxes.slice(row * x.bands.length, (row + 1) * x.bands.length).forEach(addBox);
      }
      for (const band of ["", ...x.bands]) label("x", band);
      label("title x", x.title);
    } else {
      boxes.forEach(addBox);
    }
    colourBoxes();
  }

  function addBox(box) {
    d3.select("#boxes").append("button").datum(box).attr("data-state", box.state)
      .on("pointerenter focus", () => showReadout(box))
      .on("pointerleave blur", () => showReadout(now.box))
      .on("click", () => chooseBox(box))
      .on("keydown", moveFocus);
  }

  function moveFocus(event) {
    const buttons = d3.selectAll("#boxes button").nodes();
    const across = buttons.filter((button) => button.offsetTop === buttons[0].offsetTop).length;
    const move = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -across, ArrowDown: across }[event.key];
    if (!move) return;
    event.preventDefault();
    const next = buttons[buttons.indexOf(event.target) + move];
    if (!next) return;
    buttons.forEach((button) => (button.tabIndex = button === next ? 0 : -1));
    next.focus();
  }

  const valueOf = (box) => box.values[now.statistic]?.value;
  const isSupported = (box) => box.storms >= data.fewStorms;

  function colourBoxes() {
    const { boxes, statistics } = now.section;
    const { top: fixedTop, note } = statistics[now.statistic];
    const top = fixedTop ?? (d3.max(boxes.filter(isSupported), valueOf) || d3.max(boxes, valueOf) || 1);
    const colour = d3.scaleSequential([0, top], d3.interpolateViridis).clamp(true);
    d3.selectAll("#boxes button")
      .classed("empty", (box) => valueOf(box) === undefined)
      .style("background-color", (box) => colour(valueOf(box)))
      .style("color", (box) => (valueOf(box) > 0.55 * top ? "#000" : "#fff"))
      .attr("aria-label", (box) => withoutMarkup(describeBox(box).join(". ")))
      .text((box) => (valueOf(box) === undefined ? "" : isSupported(box) ? box.values[now.statistic].short : "•"));

    const key = d3.select("#colours").text("");
    key.append("span").text("0");
    key.append("span").attr("class", "ramp")
      .style("background", `linear-gradient(to right, ${d3.quantize(d3.interpolateViridis, 9)})`);
    key.append("span").text(d3.format(top > 1 ? "," : ".2~r")(top));
    key.append("span").text(`(•: under ${counted(data.fewStorms, "storm")}; hatched: no value)`);
    typeset(d3.select("#statistic-note"), note);
  }

  // Charts. Each has a canvas for its many faint lines, under an SVG for the rest.

  function newChart(id, height) {
    const holder = d3.select(id).text("");
    const width = Math.max(holder.node().clientWidth, 200);
    const area = { left: 48, right: width - 20, top: 8, bottom: height - 38 };
    const canvas = holder.append("canvas").attr("width", width * devicePixelRatio).attr("height", height * devicePixelRatio);
    const pen = canvas.node().getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.rect(area.left, area.top, area.right - area.left, area.bottom - area.top);
    pen.clip();
    const svg = holder.append("svg").attr("viewBox", [0, 0, width, height]).attr("role", "img");
    return { ...area, height, pen, svg };
  }

  function drawAxes(chart, across, up, xLabel, yLabel) {
    const { svg, left, right, top, bottom, height } = chart;
    svg.append("g").attr("transform", `translate(0,${bottom})`).call(across.tickSizeOuter(0));
    svg.append("g").attr("transform", `translate(${left},0)`).call(up.tickSizeOuter(0));
    const label = (text) => svg.append("text").attr("class", "label").attr("text-anchor", "middle").text(text);
    label(xLabel).attr("x", (left + right) / 2).attr("y", height - 4);
    label(yLabel).attr("transform", `translate(11,${(top + bottom) / 2}) rotate(-90)`);
  }

  function drawCdf() {
    const { box } = now;
    const chart = newChart("#cdf", 290);
    const last = d3.max(now.section.boxes, (other) => other.curve.at(-1)?.[0]);
    const x = d3.scaleLinear([0, last], [chart.left, chart.right]);
    const y = d3.scaleLinear([0, 1], [chart.bottom, chart.top]);
    const { svg } = chart;
    svg.attr("aria-label", "Imminence against time, observed and under the null. The numbers follow.");
    svg.append("g").attr("class", "grid").attr("transform", `translate(${chart.left},0)`)
      .call(d3.axisLeft(y).ticks(5).tickSize(chart.left - chart.right).tickFormat(""));
    const times = d3.range(0, last + 1, 2 * STEP_HOURS * Math.ceil(last / 96));
    drawAxes(chart, d3.axisBottom(x).tickValues(times), d3.axisLeft(y).ticks(5), "Hours from the box", withoutMarkup("C^AB"));
    for (const [column, kind] of [[2, "null"], [1, "observed"]]) {
      const line = d3.line((row) => x(row[0]), (row) => y(row[column])).defined((row) => row[column] !== null);
      svg.append("path").attr("class", kind).attr("d", line(box.curve));
    }
    for (const [hours, value, low, high] of box.intervals.filter((row) => row[1] !== null)) {
      svg.append("circle").attr("class", "observed").attr("cx", x(hours)).attr("cy", y(value)).attr("r", 4);
      if (low === null) continue;
      svg.append("line").attr("class", "interval").attr("x1", x(hours)).attr("x2", x(hours)).attr("y1", y(low)).attr("y2", y(high));
    }
    if (box.curve.every((row) => row[1] === null)) {
      svg.append("text").attr("x", x(last / 2)).attr("y", y(0.5)).attr("text-anchor", "middle").text("The chain has no path from this box to RI.");
    }

    const table = d3.select("#curve").text("");
    table.append("tr").selectAll("th").data(["Hours", "C^AB, observed", "C^AB under the null"].map(withoutMarkup)).join("th").text(String);
    table.selectAll(null).data(box.curve).join("tr").selectAll("td").data((row) => row).join("td")
      .text((value, column) => (column ? value?.toFixed(2) ?? "no value" : value));
  }

  // Draw some storms faintly, under the one that is shown. `place` gives a fix's point, or null. A
  // line breaks at a gap in its track, and where it would leap more than `leap` pixels across.
  function drawTracks(chart, others, place, size = 1, leap = Infinity) {
    const { pen, svg } = chart;
    const pieces = (member) => d3.pairs(member.storm.fixes)
      .filter(([a, b]) => b.hours - a.hours === STEP_HOURS)
      .map(([a, b]) => ({ from: place(a, member), to: place(b, member), ri: b.ri }))
      .filter(({ from, to }) => from && to && Math.abs(to[0] - from[0]) < leap);
    const trace = (path, some) => some.forEach(({ from, to }) => (path.moveTo(...from), path.lineTo(...to)));
    const inView = ({ from: [x, y] }) => x > chart.left && x < chart.right && y > chart.top && y < chart.bottom;
    const all = others.map(pieces).filter((track) => track.some(inView));
    const faintness = d3.median([0.08, 2.8 / Math.sqrt(all.length), 0.5]);
    for (const [ri, colour] of [[false, "#7c8b97"], [true, "#d55e00"]]) {
      Object.assign(pen, { strokeStyle: colour, globalAlpha: faintness * (ri ? 1.4 : 1), lineWidth: ri ? 1.4 : 0.8 });
      for (const track of all) {
        pen.beginPath();
        trace(pen, track.filter((piece) => Boolean(piece.ri) === ri));
        pen.stroke();
      }
    }

    // A click near the storm reads one of its fixes. Elsewhere it takes another, unless in a search.
    svg.on("click", (event) => {
      const [x, y] = d3.pointer(event);
      const away = (fix, member) => {
        const point = place(fix, member);
        return point ? Math.hypot(point[0] - x, point[1] - y) : Infinity;
      };
      const own = now.member && d3.least(now.member.storm.fixes, (fix) => away(fix, now.member));
      if (own && (query() || !others.length || away(own, now.member) < NEAR_PIXELS)) showFix(own);
      else if (!query()) showStorm(d3.least(others, (other) => d3.min(other.storm.fixes, (fix) => away(fix, other)))?.storm);
    });
    if (!now.member) return;

    // A nested SVG clips what it holds.
    const frame = { x: chart.left, y: chart.top, width: chart.right - chart.left, height: chart.bottom - chart.top };
    const inside = svg.append("svg").attr("viewBox", Object.values(frame));
    for (const [name, value] of Object.entries(frame)) inside.attr(name, value);
    const path = d3.path();
    trace(path, pieces(now.member));
    inside.append("path").attr("class", "storm").attr("d", path);
    const isHere = (fix) => now.member.here.includes(fix);
    const fixes = now.member.storm.fixes.filter((fix) => place(fix, now.member));
    inside.selectAll("circle").data(fixes).join("circle")
      .attr("class", "fix").classed("ri", (fix) => fix.ri).classed("here", isHere)
      .attr("cx", (fix) => place(fix, now.member)[0]).attr("cy", (fix) => place(fix, now.member)[1])
      .attr("r", (fix) => size * (fix.ri ? 4 : isHere(fix) ? 3.2 : 1.6))
      .append("title").text(describeFix);
  }

  function drawMap() {
    let [west, south, east, north] = data.domain;
    const near = (lon, centre) => lon - 360 * Math.round((lon - centre) / 360);
    if (now.member && d3.select("#zoom").property("checked")) {
      const around = (value) => d3.extent(now.member.storm.fixes, value).map((x, end) => x + (end ? 3 : -3));
      [west, east] = around((fix) => near(fix.lon, now.member.storm.fixes[0].lon));
      [south, north] = around((fix) => fix.lat);
    }
    // A degree is as long across as up, and the view grows to fill the chart.
    const chart = newChart("#map", 300);
    const perDegree = Math.min((chart.right - chart.left) / (east - west), (chart.bottom - chart.top) / (north - south));
    const scale = (low, high, from, to) => {
      const [middle, half] = [(low + high) / 2, Math.abs(to - from) / perDegree / 2];
      return d3.scaleLinear([middle - half, middle + half], [from, to]);
    };
    const [x, y] = [scale(west, east, chart.left, chart.right), scale(south, north, chart.bottom, chart.top)];

    const { pen } = chart;
    pen.fillStyle = "#f3f8fb";
    pen.fillRect(chart.left, y(90), chart.right, y(-90) - y(90));
    pen.beginPath();
    for (const [ring, turn] of d3.cross(coasts, [-720, -360, 0, 360, 720])) {
      if (ring.east + turn < x.domain()[0] || ring.west + turn > x.domain()[1]) continue;
      ring.points.forEach(([lon, lat], place) => pen[place ? "lineTo" : "moveTo"](x(lon + turn), y(lat)));
    }
    pen.fillStyle = "#ddd8cb";
    pen.fill("evenodd");
    const parallels = y.ticks(5).filter((lat) => Math.abs(lat) <= 90);
    drawAxes(chart, d3.axisBottom(x).ticks(4).tickFormat(longitude), d3.axisLeft(y).tickValues(parallels).tickFormat(latitude), "", "");
    chart.svg.attr("aria-label", "A map of the tracks of the box's storms.");
    const place = (fix) => [x(near(fix.lon, (west + east) / 2)), y(fix.lat)];
    drawTracks(chart, now.behind, place, Math.min(1, 0.5 + perDegree / 12), 180 * perDegree);
    markFix();
  }

  // The axis has the dates of the storm that is shown. Outside a search, the box's other storms
  // are drawn too, moved in time so that all first come into the box together.
  function drawWind() {
    const { member } = now;
    d3.select("#wind-panel").property("hidden", !member);
    d3.select("#wind").text("");
    if (!member) return;
    const chart = newChart("#wind", 300);
    const others = member.here.length && !query() ? now.behind : [];
    const moved = (fix, its) => fix.hours + (its.storm === member.storm ? 0 : member.here[0].hours - its.here[0].hours);
    const [start, end] = d3.extent(member.storm.fixes, (fix) => fix.hours);
    const strongest = d3.max([...others, member], (its) => d3.max(its.storm.fixes, (fix) => fix.wind));
    const x = d3.scaleLinear([start - 12, end + 12], [chart.left, chart.right]);
    const y = d3.scaleLinear([0, 1.03 * (strongest ?? 100)], [chart.bottom, chart.top]);

    chart.svg.selectAll(null).data(periodsOfRi(member.storm)).join("rect").attr("class", "period")
      .attr("x", (period) => x(period[0].hours - STEP_HOURS / 2))
      .attr("width", (period) => x(period.length * STEP_HOURS) - x(0))
      .attr("y", chart.top).attr("height", chart.bottom - chart.top);

    const hoursApart = 24 * Math.ceil((x.invert(52) - x.invert(0)) / 24); // a date needs 52 pixels
    const midnights = d3.range(24 * Math.ceil((start - 12) / 24), end + 12, hoursApart);
    const dates = d3.axisBottom(x).tickValues(midnights).tickFormat((hours) => dated(hours, "%-d %b"));
    const years = [...new Set([start, end].map((hours) => dated(hours, "%Y")))].join(" to ");
    drawAxes(chart, dates, d3.axisLeft(y).ticks(6), `Date in ${years}, at 00 UTC`, "Wind (kt)");
    chart.svg.attr("aria-label", `The wind of ${member.storm.name} against the date, with its periods of RI shaded.`);
    drawTracks(chart, others, (fix, its) => (fix.wind === null ? null : [x(moved(fix, its)), y(fix.wind)]));
    markFix();
  }

  function markFix() {
    d3.selectAll("circle.fix").classed("read", (fix) => fix === now.fix);
  }

  // Choices

  // The storm stays, and a cross section that has been seen before has its box again.
  function chooseSection(number) {
    const storm = now.member?.storm;
    now.section = data.sections[number];
    now.statistic = Math.max(now.section.statistics.findIndex((x) => x.label === lastStatistic), 0);
    d3.select("#section").property("selectedIndex", number);
    setOptions("#statistic", now.section.statistics, (x) => withoutMarkup(x.label), now.statistic);
    d3.select("#null-note").text(now.section.nullNote);
    drawBoxes();
    const { boxes } = now.section;
    const brightest = d3.greatest(boxes.filter(isSupported), valueOf) ?? d3.greatest(boxes, (box) => box.storms);
    showBox(lastBoxes.get(now.section) ?? (storm && boxOf(storm)) ?? brightest);
    listStorms();
    showStorm(storm ?? (query() ? null : now.listed[0]));
  }

  function chooseStatistic(number) {
    now.statistic = number;
    lastStatistic = now.section.statistics[number].label;
    colourBoxes();
    showReadout(now.box);
  }

  // The storm stays if it is one of the box's.
  function chooseBox(box) {
    showBox(box);
    d3.select("#search").property("value", "");
    listStorms();
    showStorm(now.listed.find((storm) => storm === now.member?.storm) ?? now.listed[0]);
  }

  // A search leaves the box alone. It shows a storm only if that is the one storm that it names,
  // since "Kat" or "Paul" may be on the way to a storm that the page lacks.
  function search() {
    listStorms();
    const { exact } = findStorms(storms, query());
    const storm = !query() ? now.member?.storm ?? now.listed[0] : exact.length === 1 ? exact[0] : null;
    if (storm || now.member) showStorm(storm);
    else describeStorm();
  }

  // Enter and the down arrow take the first storm found, and lead into the list if it has more.
  function enterList(event) {
    if (!["Enter", "ArrowDown"].includes(event.key) || !now.listed.length) return;
    event.preventDefault();
    showStorm(now.listed[0]);
    if (now.listed.length > 1) d3.select("#storms").node().focus();
  }

  function showBox(box) {
    now.box = box;
    lastBoxes.set(now.section, box);
    now.behind = stormsBehind(box);
    d3.selectAll("#boxes button").attr("aria-pressed", (x) => x === box).attr("tabindex", (x) => (x === box ? 0 : -1));
    d3.select("#selected").text(box.label);
    showReadout(box);
    drawCdf();
  }

  // List the storms that the search finds, or without one those of the box.
  function listStorms() {
    const summary = ({ storm, here, intoRi }) => `${storm.name}: ${counted(here.length, "step")}${intoRi ? " → RI" : ""}`;
    now.listed = query() ? findStorms(storms, query()).all : now.behind.map((x) => x.storm);
    const texts = query() ? now.listed.map((storm) => storm.name) : now.behind.map(summary);
    const some = data.leftOut ? `${now.listed.length.toLocaleString("en")} of the` : "The";
    const ofTheBox = `${some} box's ${counted(data.leftOut ? now.box.storms : now.listed.length, "storm")}`;
    d3.select("#storm-count").text(query() ? `${counted(now.listed.length, "storm")} found` : ofTheBox);
    setOptions("#storms", now.listed, (_, place) => texts[place], -1).attr("value", (storm) => storm.id);
  }

  function showStorm(storm) {
    now.member = storm ? inBox(storm, now.box) : null;
    d3.select("#storms").property("selectedIndex", now.listed.indexOf(storm));
    describeStorm();
    drawMap();
    drawWind();
    if (!storm) return;
    d3.select("#fix").attr("max", storm.fixes.length - 1);
    showFix(storm.fixes.find((fix) => fix === now.fix) ?? storm.fixes.find((fix) => fix.ri) ?? now.member.here[0] ?? storm.fixes[0]);
  }

  function showFix(fix) {
    now.fix = fix;
    d3.select("#fix").property("value", now.member.storm.fixes.indexOf(fix)).attr("aria-valuetext", describeFix(fix));
    d3.select("#fix-words").text(describeFix(fix));
    markFix();
  }

  function setOptions(id, items, text, chosen) {
    const options = d3.select(id).selectAll("option").data(items).join("option").text(text);
    d3.select(id).property("selectedIndex", chosen);
    return options;
  }

  const app = document.getElementById("app");
  app.hidden = false;
  document.getElementById("without-script").hidden = true;
  setOptions("#section", data.sections, (section) => section.title, 0).attr("value", (section) => section.name);
  chooseSection(0);
  d3.select("#section").on("change", (event) => chooseSection(event.target.selectedIndex));
  d3.select("#statistic").on("change", (event) => chooseStatistic(event.target.selectedIndex));
  d3.select("#storms").on("change", (event) => showStorm(now.listed[event.target.selectedIndex]));
  d3.select("#search").on("input", search).on("keydown", enterList);
  d3.select("#fix").on("input", (event) => showFix(now.member.storm.fixes[event.target.valueAsNumber]));
  d3.select("#zoom").on("change", drawMap);
  d3.selectAll("a[data-section]").on("click", (event) => {
    lastStatistic = null; // the first is the one that the heatmap shows
    chooseSection(data.sections.findIndex((section) => section.name === event.currentTarget.dataset.section));
  });
  let width = app.clientWidth;
  addEventListener("resize", () => {
    if (width === app.clientWidth) return;
    width = app.clientWidth;
    drawCdf();
    showStorm(now.member?.storm);
  });
})();
