"use strict";
const views = new Map();

// A picker works on the charts and tables of the part that it heads.
async function pick(select) {
  const part = select.closest(".part");
  for (const table of part.querySelectorAll("table[data-picker]")) {
    if (table.dataset.picker !== select.name) continue;
    for (const row of table.tBodies[0].rows) row.hidden = Number(row.dataset.pick) !== select.selectedIndex;
  }
  for (const figure of part.querySelectorAll("figure")) {
    const chart = views.get(figure);
    if (chart?.picks.includes(select.name)) await chart.view.signal(select.name, select.selectedIndex).runAsync();
  }
}

async function draw(figure) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  const place = figure.querySelector(".chart");
  try {
    const { view } = await vegaEmbed(place, spec, { renderer: "svg", actions: false, defaultStyle: false });
    const picks = spec.params.map((param) => param.name);
    views.set(figure, { view, picks });
    for (const select of figure.closest(".part")?.querySelectorAll("select") ?? []) {
      // The reader may have picked before this chart was drawn.
      if (picks.includes(select.name) && view.signal(select.name) !== select.selectedIndex) await pick(select);
    }
  } catch (error) {
    place.textContent = `This chart could not be drawn: ${error.message}`;
    console.error(error);
  }
}

for (const select of document.querySelectorAll("select")) {
  select.addEventListener("change", () => pick(select));
  pick(select);
}

for (const tabs of document.querySelectorAll(".tabs")) {
  tabs.querySelector(".tab-bar").addEventListener("change", (event) => {
    const shown = Number(event.target.value);
    tabs.querySelectorAll(":scope > .tab").forEach((tab, i) => tab.classList.toggle("behind", i !== shown));
  });
}

(async () => {
  const figures = [...document.querySelectorAll("figure")];
  const behind = (figure) => Number(figure.closest(".behind") !== null);
  for (const figure of figures.sort((a, b) => behind(a) - behind(b))) {
    await draw(figure);
    await new Promise((resume) => setTimeout(resume)); // lets the browser show what is drawn so far
  }
  document.body.dataset.ready = "";
})();
