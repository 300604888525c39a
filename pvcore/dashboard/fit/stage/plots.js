// The four plots. Each draws a scene: the stage's data, the frames up to now, and either the frame or the result.

const [MEASURED, FITTED, OUTLIER, GREY] = ["var(--measured)", "var(--fitted)", "var(--outlier)", "#8c8c8c"];
const FOLLOWED = 7; // frames that a moving axis keeps in view
const UNITLESS = ["log", "joint"]; // objectives
const POLISH_PIXELS = 50;

const digits = (value) => minus(+value.toPrecision(5));
const exponential = (value) => (value ?? NaN).toExponential(4).replace(/e\+0$/, "").replace(/e([-+])(\d)$/, "e$10$2");
const symbol = (term) => `<tspan font-style="italic">${escaped(term.letter)}</tspan>${shifted(escaped(term.subscript), 3)}`;
const key = (words, colour, kind = "") => `<span><i class="pv-key ${kind}" style="color:${colour}"></i>${escaped(words)}</span>`;
const joined = (arrays) => arrays.flatMap((array) => [...array]);

// The evenly spaced voltages at which a line of `currents` over these points was computed.
function voltagesOf({ voltage }, currents) {
  return currents.map((_, k) => voltage[0] + ((voltage.at(-1) - voltage[0]) * k) / (currents.length - 1));
}

function voltageAxis({ points, pins }) {
  return { name: "Voltage", unit: "V", blank: !points, values: joined([points, ...pins.map((pin) => pin.points)].map((each) => each?.voltage ?? [])) };
}

function drawCurve(figure, scene) {
  const { points, pins, frame, result } = scene;
  const log = points ? !points.light : false;
  const currents = joined([points, ...pins.map((pin) => pin.points)].map((each) => each?.current ?? []));
  const elements = pins.length ? [] : (result?.elements ?? []); // the two share their colours
  const name = (points?.unit ?? "A") === "A" ? "Current" : "Current density";
  const yAxis = { name: log ? `|${name}|` : name, unit: points?.unit ?? "A", log, blank: !points, values: log ? currents.map(Math.abs) : currents };
  const plot = new Frame(figure.querySelector("svg"), voltageAxis(scene), yAxis);
  const line = (over, values, ...style) => plot.line(voltagesOf(over, values), values, ...style);
  const size = (each) => (each.voltage.length < 60 ? 7 : each.voltage.length < 150 ? 5.5 : 4);

  for (const curve of frame?.curves.slice(1) ?? []) line(points, curve, FITTED, 1.1, 0.45);
  for (const pin of pins) {
    if (String(pin.points.current) !== String(points.current)) plot.dots(pin.points.voltage, pin.points.current, pin.colour, size(pin.points) - 1, 0.6);
  }
  for (const { x, y, colour } of elements) plot.line(x, y, colour, 1.6, 1, "5 5");
  if (points) plot.dots(points.voltage, points.current, MEASURED, size(points));
  if (frame ?? result) line(points, frame?.curves[0] ?? result.line, FITTED, 2.2);
  for (const pin of pins) line(pin.points, pin.result.line, pin.colour, 1.8, 1, "5 5");
  if (result) plot.rings(result.outliers.x, result.outliers.y, OUTLIER);
  if (points && !frame) plot.tips(points.voltage, points.current, (v, i) => `${digits(v)} V, ${digits(i)} ${escaped(points.unit)}`);
  if (!points) plot.hint("No curve");
  plot.draw();

  const keys = [points && key("Measured", MEASURED, "pv-dot"), frame && key("Best", FITTED), frame && key("Others", FITTED, "pv-thin")];
  keys.push(result && key("Fitted", FITTED), result?.outliers.x.length && key("Outlier", OUTLIER, "pv-ring"));
  figure.querySelector(".pv-legend").innerHTML = keys.filter(Boolean).join("");
  figure.querySelector(".pv-pins").innerHTML = [...pins, ...elements].map((each) => key(each.label, each.colour, "pv-dashed")).join("");
}

// The other curves of a joint fit, in the place of the errors.
function drawPartners(figure, { data, frame, result }) {
  const all = data.partners.map((each) => each.points);
  const log = all.some((points) => !points.light);
  const currents = joined(all.map((points) => points.current));
  const yAxis = { name: log ? "|Current|" : "Current", unit: all[0].unit, log, values: log ? currents.map(Math.abs) : currents };
  const plot = new Frame(figure.querySelector("svg"), { name: "Voltage", unit: "V", values: joined(all.map((points) => points.voltage)) }, yAxis);
  all.forEach((points, k) => {
    const [best, ...others] = frame?.partners[k].curves ?? [result?.partners[k].line];
    for (const curve of others) plot.line(voltagesOf(points, curve), curve, FITTED, 1.1, 0.45);
    plot.dots(points.voltage, points.current, MEASURED, 4.5);
    if (best) plot.line(voltagesOf(points, best), best, FITTED, 2.2);
  });
  plot.draw();
}

function drawErrors(figure, scene) {
  const names = scene.data.partners.map((each) => each.name).join(", ");
  figure.querySelector(".pv-legend").textContent = names;
  figure.querySelectorAll("b").forEach((title, k) => (title.hidden = Boolean(names) === !k));
  if (names) return drawPartners(figure, scene);
  const { points, pins, frame, result, past } = scene;
  const log = points ? !points.light : false;
  const errors = result?.errors ?? (frame && { x: points.voltage, y: frame.errors });
  const seen = result ? [errors.y] : past.slice(-FOLLOWED).map((each) => each.errors);
  const values = joined([...seen, ...pins.map((pin) => pin.result.errors.y)]);
  const yAxis = { name: "IAE", unit: points?.unit ?? "A", log, zero: !log, blank: !values.length, values };
  const plot = new Frame(figure.querySelector("svg"), voltageAxis(scene), yAxis);
  if (errors) {
    if (!log) plot.stems(errors.x, errors.y, MEASURED, errors.x.length < 80 ? 1.6 : 1, 0.5);
    plot.dots(errors.x, errors.y, MEASURED, errors.x.length < 80 ? 5.5 : 3.5);
  }
  for (const pin of pins) plot.dots(pin.result.errors.x, pin.result.errors.y, pin.colour, pin.result.errors.x.length < 80 ? 4.5 : 3, 0.9);
  if (result) plot.tips(errors.x, errors.y, (v, error) => `${digits(v)} V: ${exponential(error)} ${escaped(points.unit)}`);
  if (!values.length) plot.hint("How far the fit misses each point");
  plot.draw();
}

function drawConvergence(figure, scene) {
  const { data, points, frames, past, frame, result } = scene;
  const objective = data.result?.objective ?? data.film?.takes[0]?.objective ?? scene.pins[0]?.result.objective;
  const pins = scene.pins.filter((pin) => pin.result.objective === objective);
  const ends = [data.result, ...pins.map((pin) => pin.result)].filter(Boolean);
  const spent = joined([frames.map((each) => each.spent), ...ends.map((end) => end.trace.x)]);
  const costs = joined([frames.flatMap((each) => [each.best, each.median]), ...ends.map((end) => [...end.trace.y, end.rmse])]);
  const lowest = extent(costs, true)[0];
  const floor = data.floor > lowest / 30 ? data.floor : 0; // one far below would squeeze the search into a corner
  const strip = (data.result ? data.result.polished : data.polishes) || ends.some((end) => end.polished) ? POLISH_PIXELS : 0;
  const plot = new Frame(
    figure.querySelector("svg"),
    { name: "Evaluations", zero: true, room: 0.01, blank: !spent.length, values: spent },
    {
      name: objective && objective !== "current" ? `RMSE, ${escaped(objective)}` : "RMSE",
      unit: UNITLESS.includes(objective) ? "" : (points?.unit ?? "A"),
      log: true,
      blank: !costs.length,
      values: [...costs, floor].filter((cost) => cost < 1e9 * lowest || cost < 1), // a first population may be wild beyond all measure
    },
    strip,
  );
  const [start, stop] = [plot.right - strip, plot.right - 9];
  if (strip) {
    plot.marks.push(`<rect class="polish" x="${start}" y="${plot.top}" width="${strip}" height="${plot.bottom - plot.top}"/>`);
    plot.text(start + strip / 2, plot.top + 16, "Polish", "title");
  }

  // From the search's end through the polish, if there was one. Returns the place of the reported RMSE.
  function finish(end, colour) {
    const [x, y] = plot.pixels(end.trace.x, end.trace.y).at(-1) ?? [start, plot.y(end.rmse)];
    const last = [end.polished ? stop : x, Math.min(plot.y(end.rmse), plot.bottom)];
    if (!Number.isFinite(last[1] + y)) return null;
    if (end.polished) plot.path(`M${x},${y}H${start}`, colour, 1, 0.7, "1 4");
    if (end.polished) plot.path(`M${start},${y}L${last}`, colour, 2.2);
    plot.path(`M${last}h0`, colour, 9);
    return last;
  }

  if (floor) plot.path(`M${plot.left},${plot.y(floor)}H${plot.right}`, "currentColor", 1.2, 0.8, "4 4");
  for (const pin of pins) {
    plot.steps(pin.result.trace.x, pin.result.trace.y, pin.colour, 1.8);
    finish(pin.result, pin.colour);
  }
  data.film?.takes.forEach((_, take) => {
    const column = (name) => past.filter((each) => each.take === take).map((each) => each[name]);
    plot.line(column("spent"), column("median"), GREY, 1.3);
    plot.steps(column("spent"), column("best"), MEASURED, 2.2, result && result.take !== take ? 0.4 : 1);
  });
  if (frame) plot.dots([frame.spent], [frame.best], MEASURED, 9);
  if (result && !frames.length) plot.steps(result.trace.x, result.trace.y, MEASURED, 2.2);
  const last = result && finish(result, result.polished ? FITTED : MEASURED);
  if (last) plot.text(Math.max(last[0], plot.left + 70) + 4, last[1] + (last[1] < plot.top + 45 ? 22 : -11), exponential(result.rmse), "note", "end");
  if (!costs.length) plot.hint("The RMSE as it falls");
  plot.draw();
  const keys = [frames.length && key("Best", MEASURED) + key("Median", GREY, "pv-thin"), floor && key("Proven floor", "inherit", "pv-dashed")];
  figure.querySelector(".pv-legend").innerHTML = keys.filter(Boolean).join("");
}

// Keeps the visitor's choice of the two parameters where it can. Returns their names, the vertical one first.
function choosePlane(figure, terms, wishes) {
  const names = Object.keys(terms).filter((name) => terms[name].free);
  const spare = names.filter((name) => !wishes.includes(name));
  return [...figure.querySelectorAll("select")].map((select, k) => {
    if (select.dataset.names !== String(names)) {
      const label = (name) => escaped(terms[name].letter + terms[name].subscript);
      select.innerHTML = names.map((name) => `<option value="${escaped(name)}">${label(name)}</option>`).join("");
      select.value = [select.dataset.chosen, wishes[k]].find((name) => names.includes(name)) ?? spare.pop() ?? names[0];
      select.dataset.names = String(names);
    }
    return select.value;
  });
}

function drawPopulation(figure, { data, past, frame, result }) {
  const take = (frame ?? result)?.take;
  const { terms = {}, plane = [] } = data.film?.takes[take] ?? {};
  const [up, across] = choosePlane(figure, terms, plane);
  const svg = figure.querySelector("svg");
  if (!up) {
    const plot = new Frame(svg, ...[0, 1].map(() => ({ name: "", blank: true, values: [] })));
    plot.hint(result ? "No population to show" : "The members, closing in");
    return plot.draw();
  }
  const trail = past.filter((each) => each.take === take);
  const of = (name, frames) => joined(frames.map((each) => each.members[name]));
  const axis = (name) => ({
    name: symbol(terms[name]),
    unit: escaped(terms[name].unit),
    log: terms[name].log,
    tickPixels: 75,
    values: result ? [...of(name, trail), result.parameters[name]] : of(name, trail.slice(-FOLLOWED)),
  });
  const plot = new Frame(svg, axis(across), axis(up));
  plot.dots(of(across, trail), of(up, trail), GREY, 3.5, 0.55);
  if (frame) plot.dots(frame.members[across], frame.members[up], FITTED, 7, 0.9);
  const best = [across, up].map((name) => [frame ? frame.members[name][0] : result.parameters[name]]);
  if (result) plot.dots(...best, FITTED, 8);
  plot.rings(...best, frame ? MEASURED : FITTED);
  plot.draw();
}
