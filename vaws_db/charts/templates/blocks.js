// Draws the charts of blocks.html, and makes its pickers and tabs work. It needs `chart_library()` of page.py.
"use strict";
const views = new Map();

const PRINTED_ROWS = 12;
const AXIS_ROOM = 70; // pixels that a chart's left axis takes
const PLAN_ROOM = 540; // pixels that a plan needs to have its legends side by side
const LEAST_SCALE = 0.9; // a chart that would shrink more is drawn again, so that its text keeps its size

// Shows the rows of a table that belong to one choice of its picker.
function fill(table, choice) {
  const block = table.closest(".table");
  const { texts, picks } = JSON.parse(block.querySelector("script").textContent);
  const rows = picks[choice] ?? [];
  table.tBodies[0].replaceChildren();
  rows.forEach((cells, position) => {
    const row = table.tBodies[0].insertRow();
    row.classList.toggle("unprinted", position >= PRINTED_ROWS);
    cells.forEach((text, i) => {
      Object.assign(row.insertCell(), { textContent: texts[text], className: table.tHead.rows[0].cells[i].className });
    });
  });
  const count = block.querySelector(".count");
  count.textContent = rows.length > PRINTED_ROWS ? `${rows.length} rows` : "";
  count.dataset.printed = PRINTED_ROWS;
}

// A picker works on the charts and tables of the part that it heads.
async function pick(select) {
  const part = select.closest(".part");
  for (const table of part.querySelectorAll("table[data-picker]")) {
    if (table.dataset.picker === select.name) fill(table, select.selectedIndex);
  }
  for (const figure of part.querySelectorAll("figure")) {
    const chart = views.get(figure);
    if (chart?.picks.includes(select.name)) await chart.view.signal(select.name, select.selectedIndex).runAsync();
  }
}

// The width that a figure has, or will have once its tab is shown.
function roomFor(figure) {
  let shown = figure;
  while (shown.parentElement && !shown.clientWidth) shown = shown.parentElement;
  const style = getComputedStyle(figure);
  const isHalf = shown !== figure && style.width === "50%";
  return (isHalf ? shown.clientWidth / 2 : shown.clientWidth) - parseFloat(style.paddingRight);
}

// Narrows a specification to the room. A plan is laid out in pixels, so only its legends change and it shrinks whole.
function fit(spec, room) {
  const params = spec.params.map((param) => (param.name === "narrow" ? { ...param, value: true } : param));
  const isPlan = typeof spec.width !== "number" || JSON.stringify(spec.layer ?? "").includes('"geoshape"');
  if (isPlan) return room < PLAN_ROOM ? { ...spec, params } : spec;
  const isTooWide = room < LEAST_SCALE * (spec.width + AXIS_ROOM);
  if (!isTooWide && !matchMedia("(max-width: 480px)").matches) return spec;
  if (spec.usermeta.toScale) {
    const scale = Math.min(1, (room - AXIS_ROOM) / spec.width);
    return { ...spec, params, width: spec.width * scale, height: spec.height * scale };
  }
  return { ...spec, params, width: room, autosize: { type: "fit-x", contains: "padding" } };
}

async function draw(figure) {
  const room = roomFor(figure);
  const spec = fit(JSON.parse(figure.querySelector("script").textContent), room);
  const place = figure.querySelector(".chart");
  try {
    views.get(figure)?.view.finalize();
    const { view } = await vegaEmbed(place, spec, { renderer: "svg", actions: false, defaultStyle: false });
    const picks = spec.params.map((param) => param.name);
    views.set(figure, { view, picks, room });
    for (const select of figure.closest(".part")?.querySelectorAll("select") ?? []) {
      // The reader may have picked before this chart was drawn.
      if (picks.includes(select.name) && view.signal(select.name) !== select.selectedIndex) await pick(select);
    }
  } catch (error) {
    place.textContent = `This chart could not be drawn: ${error.message}`;
    console.error(error);
  }
}

// A phone that is turned, or a window that is resized, gets its charts drawn again once it has come to rest.
let resting;
addEventListener("resize", () => {
  clearTimeout(resting);
  resting = setTimeout(async () => {
    for (const [figure, { room }] of [...views]) {
      if (Math.abs(roomFor(figure) - room) > 20) await draw(figure);
    }
  }, 300);
});

async function showBlocks(root) {
  for (const select of root.querySelectorAll(".part-head select")) {
    select.addEventListener("change", () => pick(select));
    pick(select);
  }
  for (const tabs of root.querySelectorAll(".tabs")) {
    tabs.querySelector(".tab-bar").addEventListener("change", (event) => {
      const shown = Number(event.target.value);
      tabs.querySelectorAll(":scope > .tab").forEach((tab, i) => tab.classList.toggle("behind", i !== shown));
    });
  }
  const figures = [...root.querySelectorAll(".flow > figure")];
  const behind = (figure) => Number(figure.closest(".behind") !== null);
  for (const figure of figures.sort((a, b) => behind(a) - behind(b))) {
    await draw(figure);
    await new Promise((resume) => setTimeout(resume)); // lets the browser show what is drawn so far
  }
}

// Frees the charts under `root`, before it is taken off the page.
function dropBlocks(root) {
  for (const figure of root.querySelectorAll(".flow > figure")) {
    views.get(figure)?.view.finalize();
    views.delete(figure);
  }
}
