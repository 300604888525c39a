// Gives every Plotly chart a button that saves it as an SVG for one column of a paper.

const TITLE = "Download as SVG for a paper's column";
const MILLIMETRES = 85;
const PIXELS = (MILLIMETRES / 25.4) * 96;
const FONT = { family: "Arial, Helvetica, sans-serif", size: (8 / 72) * 96, color: "black" }; // 8 points

async function saveForPaper(chart) {
  const layout = JSON.parse(JSON.stringify(chart.layout));
  const axes = Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name));
  const line = { showline: true, mirror: true, linecolor: "black", ticks: "inside", showgrid: false, zeroline: false, automargin: true };
  for (const name of axes) layout[name] = { ...layout[name], ...line, title: { text: layout[name].title?.text, font: FONT, standoff: 6 } };
  Object.assign(layout, { template: {}, title: {}, font: FONT, paper_bgcolor: "white", plot_bgcolor: "white", margin: { l: 4, r: 8, t: 8, b: 4 } });
  const legend = 19 * Math.min(chart.querySelectorAll(".legend .traces").length, 8); // at this width, a line each
  const size = { width: PIXELS, height: 0.62 * Math.max(chart.layout.height ?? 0, 360) + legend };
  const drawn = chart.data.filter((trace) => trace.meta !== "targets"); // those are unseen, and only take clicks
  // WebGL would put a bitmap into the file.
  const data = drawn.map((trace) => (trace.type === "scattergl" ? { ...trace, type: "scatter" } : trace));
  const svg = await Plotly.toImage({ data, layout }, { format: "svg", imageDataOnly: true, ...size });
  const sized = svg.replace(/width="[\d.]+" height="[\d.]+"/, `width="${MILLIMETRES}mm" height="${((size.height / PIXELS) * MILLIMETRES).toFixed(1)}mm"`);
  const download = `${chart._context.toImageButtonOptions.filename}.svg`;
  Object.assign(document.createElement("a"), { download, href: `data:image/svg+xml,${encodeURIComponent(sized)}` }).click();
}

// A chart's configuration comes as JSON, and so cannot carry a button's code. Its toolbar shows only under the pointer.
globalThis.pvcorePaper ??= ({ target }) => {
  const chart = target.closest?.(".js-plotly-plot");
  const camera = chart?.querySelector(".modebar-btn");
  if (!camera || chart.querySelector("[data-attr=pv-paper]")) return;
  const button = Object.assign(camera.cloneNode(true), { ariaLabel: TITLE, onclick: () => saveForPaper(chart) });
  Object.assign(button.dataset, { title: TITLE, attr: "pv-paper" });
  button.innerHTML = "SVG";
  camera.after(button);
};
for (const kind of ["pointerover", "focusin"]) addEventListener(kind, globalThis.pvcorePaper);
