// The explorer. It draws what report/explorer.py packed, and puts all of that on the page as text.
"use strict";

(async () => {
  const STEP_HOURS = 6;
  const data = await unpack(document.getElementById("explorer-data").textContent);
  const storms = data.tracks ? stormsOf(data.tracks) : [];
  const coasts = data.land.map((ring) => ring.map(degrees)).map(([lon, lat]) => (
    { points: d3.zip(lon, lat), west: d3.min(lon), east: d3.max(lon) }
  ));
  // What is chosen. `behind` has each storm of the box, with its fixes there, and `listed` the
  // storms in the list: those of the box, or those that a search finds.
  const now = { section: null, statistic: 0, box: null, behind: [], listed: [], member: null };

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
      fixes: d3.range(first, tracks.first[n + 1] ?? hours.length).map((row) => ({
        row, hours: hours[row], lon: lon[row], lat: lat[row], wind: tracks.wind[row], ri: tracks.ri[row],
      })),
    }));
  }

  // Those that went from the box straight into RI come first, and then those that stayed longest.
  function stormsBehind(box) {
    const number = now.section.boxes.indexOf(box);
    const members = storms.map((storm) => {
      const here = storm.fixes.filter((fix) => now.section.boxOfFix[fix.row] === number);
      return { storm, here, intoRi: d3.sum(here, (fix) => data.tracks.ri[fix.row + 1]) };
    });
    return d3.sort(members.filter((x) => x.here.length), (x) => -x.intoRi, (x) => -x.here.length);
  }

  // The box from which a storm first goes into RI, or else the first from which it takes a step.
  function boxOf(storm) {
    const { boxes, boxOfFix } = now.section;
    const inBoxes = storm.fixes.filter((fix) => boxOfFix[fix.row] >= 0);
    const fix = inBoxes.find((x) => data.tracks.ri[x.row + 1]) ?? inBoxes[0];
    return fix && boxes[boxOfFix[fix.row]];
  }

  // A storm that takes no step from any box is drawn from its first fix.
  const originOf = (member) => member.here[0] ?? member.storm.fixes[0];

  // Words

  const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
  const withoutMarkup = (text) => text.replaceAll("C^AB", "Cᴬᴮ");
  const longitude = (x) => compass(((((x + 180) % 360) + 360) % 360) - 180, "E", "W");
  const latitude = (y) => compass(y, "N", "S");

  function compass(angle, positive, negative) {
    const size = +Math.abs(angle).toFixed(2);
    return `${size}°${size % 180 === 0 ? "" : angle > 0 ? positive : negative}`;
  }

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

  function describeFix(fix) {
    const time = d3.utcFormat("%Y-%m-%d %H:%M")(new Date(fix.hours * 3600e3));
    const wind = fix.wind === null ? "no wind" : `${fix.wind} kt`;
    return `${time} UTC, ${latitude(fix.lat)} ${longitude(fix.lon)}, ${wind}${fix.ri ? ", in RI" : ""}`;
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
    table.append("tr").selectAll("th").data(["Hours", "Observed", "Null"]).join("th").text(String);
    table.selectAll(null).data(box.curve).join("tr").selectAll("td").data((row) => row).join("td")
      .text((value, column) => (column ? value?.toFixed(2) ?? "no value" : value));
  }

  // Draw the box's storms. `place` gives a fix's point, or null. A line breaks at a gap in its track,
  // and where it would leap more than `leap` pixels across.
  function drawTracks(chart, place, size = 1, leap = Infinity) {
    const { pen, svg } = chart;
    const pieces = (member) => d3.pairs(member.storm.fixes)
      .filter(([a, b]) => b.hours - a.hours === STEP_HOURS)
      .map(([a, b]) => ({ from: place(a, member), to: place(b, member), ri: b.ri }))
      .filter(({ from, to }) => from && to && Math.abs(to[0] - from[0]) < leap);
    const trace = (path, some) => some.forEach(({ from, to }) => (path.moveTo(...from), path.lineTo(...to)));
    const inView = ({ from: [x, y] }) => x > chart.left && x < chart.right && y > chart.top && y < chart.bottom;
    const all = now.behind.map(pieces).filter((track) => track.some(inView));
    const faintness = d3.median([0.08, 2.8 / Math.sqrt(all.length), 0.5]);
    for (const [ri, colour] of [[false, "#7c8b97"], [true, "#d55e00"]]) {
      Object.assign(pen, { strokeStyle: colour, globalAlpha: faintness * (ri ? 1.4 : 1), lineWidth: ri ? 1.4 : 0.8 });
      for (const track of all) {
        pen.beginPath();
        trace(pen, track.filter((piece) => Boolean(piece.ri) === ri));
        pen.stroke();
      }
    }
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

    svg.on("click", (event) => {
      if (!now.behind.length) return;
      const [x, y] = d3.pointer(event);
      const away = (point) => (point ? Math.hypot(point[0] - x, point[1] - y) : Infinity);
      chooseStorm(d3.least(now.behind, (member) => d3.min(member.storm.fixes, (fix) => away(place(fix, member)))));
    });
  }

  function drawMap() {
    let [west, south, east, north] = data.domain;
    const near = (lon, centre) => lon - 360 * Math.round((lon - centre) / 360);
    if (now.member && d3.select("#zoom").property("checked")) {
      const around = (value) => d3.extent(now.member.storm.fixes, value).map((x, end) => x + (end ? 3 : -3));
      [west, east] = around((fix) => near(fix.lon, originOf(now.member).lon));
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
    drawTracks(chart, place, Math.min(1, 0.5 + perDegree / 12), 180 * perDegree);
  }

  function drawWind() {
    const chart = newChart("#wind", 300);
    const days = (fix, member) => (fix.hours - originOf(member).hours) / 24;
    const [start, end] = now.member ? d3.extent(now.member.storm.fixes, (fix) => days(fix, now.member)) : [0, 0];
    const drawn = now.member ? [...now.behind, now.member] : now.behind;
    const strongest = d3.max(drawn, (member) => d3.max(member.storm.fixes, (fix) => fix.wind));
    const x = d3.scaleLinear([Math.min(start, -2) - 0.3, Math.max(end, 5) + 0.3], [chart.left, chart.right]);
    const y = d3.scaleLinear([0, 1.03 * (strongest ?? 100)], [chart.bottom, chart.top]);
    drawAxes(chart, d3.axisBottom(x).ticks(6), d3.axisLeft(y).ticks(6), "Days since first in the box", "Wind (kt)");
    chart.svg.attr("aria-label", "The wind of the box's storms against time.");
    drawTracks(chart, (fix, member) => (fix.wind === null ? null : [x(days(fix, member)), y(fix.wind)]));
  }

  // Choices

  function chooseSection(number) {
    const label = now.section?.statistics[now.statistic].label;
    now.section = data.sections[number];
    now.statistic = Math.max(now.section.statistics.findIndex((x) => x.label === label), 0);
    d3.select("#section").property("selectedIndex", number);
    setOptions("#statistic", now.section.statistics, (x) => withoutMarkup(x.label), now.statistic);
    d3.select("#null-note").text(now.section.nullNote);
    drawBoxes();
    const { boxes } = now.section;
    chooseBox(d3.greatest(boxes.filter(isSupported), valueOf) ?? d3.greatest(boxes, (box) => box.storms));
  }

  function chooseStatistic(number) {
    now.statistic = number;
    colourBoxes();
    showReadout(now.box);
  }

  function showBox(box) {
    now.box = box;
    now.behind = stormsBehind(box);
    d3.selectAll("#boxes button").attr("aria-pressed", (x) => x === box).attr("tabindex", (x) => (x === box ? 0 : -1));
    d3.select("#selected").text(box.label);
    showReadout(box);
    drawCdf();
  }

  function chooseBox(box) {
    showBox(box);
    if (!data.tracks) return;
    d3.select("#search").property("value", "");
    listTheBox();
    chooseStorm(now.behind[0]);
  }

  function listStorms(heading, listed, texts) {
    now.listed = listed;
    d3.select("#storm-count").text(heading);
    setOptions("#storms", listed, (_, place) => texts[place], -1).attr("value", (storm) => storm.id);
  }

  function listTheBox() {
    const summary = ({ storm, here, intoRi }) => `${storm.name}: ${counted(here.length, "step")}${intoRi ? " → RI" : ""}`;
    listStorms(`Its ${counted(now.behind.length, "storm")}`, now.behind.map((x) => x.storm), now.behind.map(summary));
  }

  // A search covers all the storms of the run, and not only those of the box.
  function search(query) {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    if (!words.length) {
      listTheBox();
      chooseStorm(now.member);
      return;
    }
    const having = (text) => storms.filter((storm) => words.every((word) => text(storm).toLowerCase().includes(word)));
    const byName = having((storm) => storm.name);
    const found = byName.length ? byName : having((storm) => storm.id);
    listStorms(`${counted(found.length, "storm")} found`, found, found.map((storm) => storm.name));
    if (found.length) goToStorm(found[0]);
  }

  function goToStorm(storm) {
    const inTheBox = () => now.behind.find((member) => member.storm === storm);
    if (!inTheBox() && boxOf(storm)) showBox(boxOf(storm));
    chooseStorm(inTheBox() ?? { storm, here: [], intoRi: 0 });
  }

  function chooseStorm(member) {
    now.member = member;
    d3.select("#storms").property("selectedIndex", now.listed.indexOf(member?.storm));
    const line = d3.select("#storm").text(member ? "" : "No storm takes a counted step from this box.");
    if (member) {
      const { storm, here, intoRi } = member;
      const steps = here.length
        ? `${counted(here.length, "step")} from the box “${now.box.label}”, ${intoRi || "none"} straight into RI. ` +
          `The first is at ${describeFix(here[0])}.`
        : "no counted step in this cross section.";
      line.append("strong").text(storm.name);
      line.node().append(` (${storm.id}), which peaks at ${d3.max(storm.fixes, (fix) => fix.wind)} kt, takes ${steps}`);
    }
    drawMap();
    drawWind();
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
  d3.select("#storms").on("change", (event) => goToStorm(now.listed[event.target.selectedIndex]));
  d3.select("#search").on("input", (event) => search(event.target.value));
  d3.select("#zoom").on("change", drawMap);
  d3.selectAll("a[data-section]").on("click", (event) => {
    chooseSection(data.sections.findIndex((section) => section.name === event.currentTarget.dataset.section));
  });
  let width = app.clientWidth;
  addEventListener("resize", () => {
    if (width === app.clientWidth) return;
    width = app.clientWidth;
    drawCdf();
    if (data.tracks) chooseStorm(now.member);
  });
})();
