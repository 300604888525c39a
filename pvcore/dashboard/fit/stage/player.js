// Plays the film. A position is a frame's index; the one after the last frame is the result.

const ICONS = { Pause: "M3 2h3.6v12H3zM9.4 2H13v12H9.4z", Replay: "M4 2l10 6-10 6z", Play: "M4 2l10 6-10 6z" };
const PACKED = /^(voltage|current|x|y|line|errors|curves|members)$/;
const MOST_SHOWN = 100; // frames in one playing
const ASKING_MS = 500; // from one answer of the server to the next request, while it searches
const DRAWINGS = { curve: drawCurve, iae: drawErrors, convergence: drawConvergence, population: drawPopulation };

// Films that have begun to play in this tab, which a return from another page must not start again.
const begun = (globalThis.pvcoreFilms ??= new Set());

function unpacked(value, packed = false) {
  if (Array.isArray(value)) return value.map((item) => unpacked(item, packed));
  if (value && typeof value === "object") {
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, unpacked(item, packed || PACKED.test(name))]));
  }
  if (!packed || typeof value !== "string") return value;
  const text = atob(value.slice(1));
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new (value[0] === "d" ? Float64Array : Float32Array)(bytes.buffer);
}

class Player {
  constructor(root) {
    this.root = root;
    this.part = (name) => root.querySelector(`.pv-${name}`);
    this.slider = root.querySelector("input");
    this.slider.oninput = () => this.go(+this.slider.value, false);
    this.part("skip").onclick = () => this.go(this.last, this.data.running);
    this.part("play").onclick = () => this.go(this.atResult ? 0 : this.position, !this.playing);
    this.part("plane").onchange = ({ target }) => {
      target.dataset.chosen = target.value;
      this.draw();
    };
    // Measured here and not at each drawing, which would lay the page out again for every plot.
    this.resizing = new ResizeObserver((entries) => {
      for (const { target, contentRect } of entries) target.querySelector("svg").size = contentRect;
      this.draw();
    });
    for (const area of root.querySelectorAll("figure > div")) this.resizing.observe(area);
  }

  get frames() {
    return this.data.film?.frames ?? [];
  }

  get last() {
    return Math.max(this.frames.length - (this.data.result ? 0 : 1), 0);
  }

  get atResult() {
    return Boolean(this.data.result) && this.position === this.last;
  }

  load(data, tell) {
    const [before, film] = [this.data, data.film];
    [this.data, this.tell] = [unpacked(data), tell];
    this.root.classList.toggle("pv-density", Boolean(data.points?.unit.includes("/")));
    clearTimeout(this.asking);
    if (data.polling) this.asking = setTimeout(() => tell("more", true), ASKING_MS);
    if (film?.id !== before?.film?.id) this.ended = !data.running;
    if (data.plays && !begun.has(film.id) && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
      begun.add(film.id);
      this.ended = false;
      this.go(0, true);
    } else if (film?.id !== before?.film?.id || (before?.running && (!data.plays || data.result?.stopped))) {
      this.go(this.last, data.running);
    } else {
      this.go(before?.running && data.result && !this.playing ? this.last : (this.position ?? 0), this.playing);
    }
  }

  go(position, playing) {
    clearTimeout(this.timer);
    this.position = Math.min(position, this.last);
    this.playing = playing && !this.atResult && Boolean(this.data.film);
    this.ended ||= this.atResult;
    this.draw();
    if (!this.playing || this.position === this.last) return;
    // The first generations change the most, and get the most time.
    const [stride, { generation }] = [Math.ceil(this.last / MOST_SHOWN), this.frames[this.position]];
    const searched = this.frames.length - 1;
    const next = this.position < searched ? Math.min(this.position + stride, searched) : this.last;
    this.timer = setTimeout(() => this.go(next, true), this.position === searched ? 300 : 45 + 170 / (1 + generation / 4));
  }

  // Until the visitor has seen the result, the search can be stopped where it is on the screen.
  stop() {
    const { take, generation } = this.frames[this.position] ?? { take: 0, generation: 0 };
    this.ended = true;
    this.go(this.position, false);
    clearTimeout(this.asking);
    this.tell("stop", [this.data.film.id, take, generation]);
  }

  draw() {
    const { data, frames, position } = this;
    const frame = frames[position];
    const result = this.atResult ? data.result : null;
    const alike = ({ points }) => points.unit === data.points?.unit && points.light === data.points?.light;
    const scene = { data, frames, frame, result, points: data.points, pins: data.pins.filter(alike), past: frames.slice(0, position + 1) };
    this.fill("name", escaped(data.name));
    this.fill("said", frame ? this.searching(frame) : data.verdict);
    this.fill("numbers", frame ? frame.table + data.figures : data.tables);
    for (const [name, drawing] of Object.entries(DRAWINGS)) {
      if (this.part(name).querySelector("svg").size) drawing(this.part(name), scene);
    }
    this.drawControls(frame, result);
    // A long result runs on below the plots, which keep their places.
    const numbers = this.part("numbers");
    if (!this.playing) this.root.style.marginBottom = `${numbers.scrollHeight - numbers.clientHeight}px`;
  }

  // Leaves a part alone if it is the same, so that a selection or a click in it survives.
  fill(name, html) {
    const part = this.part(name);
    if (part.shown !== html) part.innerHTML = part.shown = html;
  }

  searching(frame) {
    const { name, model, objective } = this.data.film.takes[frame.take];
    const unit = UNITLESS.includes(objective) ? "" : escaped(this.data.points.unit);
    const size = Object.values(frame.members)[0].length;
    return `<div class="pv-verdict pv-searching"><p><b>${escaped(this.data.variant)}, generation ${frame.generation.toLocaleString("en")}</b><br>
      ${escaped(model)}${![name, "auto"].includes(this.data.model) ? " to compare with" : ""}${size < 100 ? `, ${size} members` : ""}<br>Best RMSE so far: ${exponential(frame.best)} ${unit}</p></div>`;
  }

  drawControls(frame, result) {
    const count = (number, thing) => `${number.toLocaleString("en")} ${thing}${number === 1 ? "" : "s"}`;
    const ending = result?.stopped ? "Stopped" : result?.polished ? "Polished" : "Ended";
    const words = frame
      ? `Generation ${frame.generation.toLocaleString("en")} · ${count(frame.spent, "evaluation")}`
      : result
        ? `${ending} · ${count(result.evaluations, "evaluation")} in all`
        : "Replays the generations of a fit";
    this.part("position").textContent = words;
    Object.assign(this.slider, { max: this.last, value: this.position, disabled: !this.frames.length, ariaValueText: words });
    const action = this.playing ? "Pause" : result ? "Replay" : "Play";
    Object.assign(this.part("play"), { ariaLabel: action, title: action, disabled: !this.frames.length });
    this.part("play").querySelector("path").setAttribute("d", ICONS[action]);
    this.part("skip").disabled = this.position === this.last;
    Object.assign(document.querySelector(".pv-stop") ?? {}, { disabled: this.ended || !this.data.film, onclick: () => this.stop() });
  }

  close() {
    clearTimeout(this.timer);
    clearTimeout(this.asking);
    this.resizing.disconnect();
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".pv-stage");
  root.player ??= new Player(root);
  root.onclick = ({ target }) => target.matches(".pv-try") && setTriggerValue(target.name, [target.value]);
  root.player.load(data, setTriggerValue);
  return () => root.player.close();
}
