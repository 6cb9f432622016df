// @ts-check
"use strict";

/**
 * @typedef {Record<string, number | null>} Pointers
 * @typedef {{part: string, position: number, statement: string, procedure: string, depth: number,
 *   line: number | null, column: number, end_line: number, end_column: number,
 *   variables: Pointers, objects: {id: number, fields: Pointers}[],
 *   atoms: {atom: string, holds: boolean}[]}} Step
 * @typedef {{message: string, notes: string[], steps: Step[]}} Run
 * @typedef {{path: string, verdict: string, lines: string[], runs: Run[]}} Checked
 */

const RADIUS = 20;
const LINE_HEIGHT = 17;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Checked[]} */
const files = JSON.parse(byId("data").textContent ?? "[]");
const runs = files.flatMap((file) => file.runs.map((run) => ({ file, ...run })));
const chooser = /** @type {HTMLSelectElement} */ (byId("runs"));
let current = 0;

const chosen = () => runs[chooser.selectedIndex];
const loopStart = () => chosen().steps.findIndex((step) => step.part === "loop");

/** @param {string} tag @param {string} text @param {string} [className] */
function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {string} [text] */
function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.textContent = text;
  byId("heap").append(node);
}

/** Draws `path`, which ends at (x, y) coming from (fromX, fromY), with a tip.
 * @param {string} path @param {number[]} end */
function arrow(path, [fromX, fromY, x, y]) {
  const angle = (Math.atan2(y - fromY, x - fromX) * 180) / Math.PI;
  shape("path", { d: `${path} ${x} ${y}` });
  const transform = `translate(${x} ${y}) rotate(${angle})`;
  shape("polygon", { points: "0,0 -9,4 -9,-4", transform, class: "tip" });
}

/** Draws a link between two objects of the row at height `y`, and returns how low it reaches.
 * @param {number} from @param {number} to @param {number} y @param {number} pitch
 * @param {string} label */
function drawLink(from, to, y, pitch, label) {
  const middle = (from + to) / 2;
  if (to - from === pitch) {
    arrow(`M ${from + RADIUS} ${y} L`, [from, y, to - RADIUS, y]);
    shape("text", { x: middle, y: y - 6, class: "field" }, label);
    return y;
  }
  const drop = 44 + (Math.abs(to - from) / pitch) * 18 + (to > from ? 22 : 0);
  const [side, spread] = to === from ? [-9, 22] : [Math.sign(to - from) * 9, 0];
  const [start, end, top] = [from + side, to - side, y + RADIUS - 2];
  const curve = `M ${start} ${top} C ${start - spread} ${top + drop} ${end + spread} ${top + drop}`;
  arrow(curve, [end + spread, top + drop, end, top]);
  shape("text", { x: middle, y: top + drop * 0.75 + 13, class: "field" }, label);
  return top + drop * 0.75;
}

/** @param {Pointers} pointers @param {number | null} target */
const namesFor = (pointers, target) => Object.keys(pointers).filter((it) => pointers[it] === target);

/** Objects stand in a row, oldest first, under their variables. @param {Step} step */
function drawHeap(step) {
  const { objects, variables } = step;
  const names = [variables, objects[0]?.fields ?? {}].flatMap(Object.keys);
  const pitch = 2 * RADIUS + 8 * Math.max(8, ...names.map((name) => name.length));
  const tallest = Math.max(2, ...objects.map(({ id }) => namesFor(variables, id).length));
  const y = tallest * LINE_HEIGHT + RADIUS + 30;
  const places = new Map(objects.map(({ id }, index) => [id, pitch * (index + 0.5)]));
  const before = chosen().steps[current - 1]?.objects ?? [];
  let bottom = y + 80;
  byId("heap").replaceChildren();
  for (const { id, fields } of objects) {
    const x = places.get(id) ?? 0;
    const look = before.some((old) => old.id === id) ? "" : "fresh";
    shape("circle", { cx: x, cy: y, r: RADIUS, class: look });
    shape("text", { x, y: y + 4 }, `#${id}`);
    namesFor(variables, id).forEach((name, index) => {
      shape("text", { x, y: y - RADIUS - 26 - index * LINE_HEIGHT, class: "variable" }, name);
      if (index === 0) arrow(`M ${x} ${y - RADIUS - 21} L`, [x, 0, x, y - RADIUS]);
    });
    for (const target of new Set(Object.values(fields))) {
      if (target === null) continue;
      const label = namesFor(fields, target).join(", ");
      bottom = Math.max(bottom, drawLink(x, places.get(target) ?? 0, y, pitch, label) + 22);
    }
  }
  if (objects.length === 0) shape("text", { x: pitch / 2, y }, "no objects");
  byId("heap").setAttribute("width", `${pitch * Math.max(1, objects.length)}`);
  byId("heap").setAttribute("height", `${bottom}`);
  const nils = namesFor(variables, null);
  byId("nils").textContent = `nil: ${[...nils, "every field that is not drawn"].join(", ")}`;
}

/** Scrolls `pane`, and not the page, to `node`. @param {HTMLElement} pane @param {Element | null} node */
function reveal(pane, node) {
  if (node instanceof HTMLElement) pane.scrollTop = node.offsetTop - pane.clientHeight / 2;
}

/** @param {Step} step */
function showSource(step) {
  const pane = byId("source");
  pane.replaceChildren();
  chosen().file.lines.forEach((text, index) => {
    const [number, characters] = [index + 1, [...text]];
    const row = pane.appendChild(element("div", ""));
    row.append(element("span", `${number}  `.padStart(6)));
    if (step.line === null || number < step.line || number > step.end_line) {
      row.append(text);
      return;
    }
    const start = number === step.line ? step.column - 1 : 0;
    const end = number === step.end_line ? step.end_column - 1 : characters.length;
    const [before, marked, after] = [[0, start], [start, end], [end]].map((range) =>
      characters.slice(...range).join(""),
    );
    row.append(before, element("mark", marked), after);
  });
  reveal(pane, pane.querySelector("mark"));
}

/** @param {number} index */
function show(index) {
  const { steps } = chosen();
  const wraps = index === steps.length && loopStart() >= 0;
  current = wraps ? loopStart() : Math.max(0, Math.min(index, steps.length - 1));
  const step = steps[current];
  const isLast = current === steps.length - 1;
  const place = `in ${step.procedure}, call depth ${step.depth}`;
  byId("status").textContent = `Position ${step.position} (${step.part}), ${place}`;
  byId("first").toggleAttribute("disabled", current === 0);
  byId("back").toggleAttribute("disabled", current === 0);
  byId("next").toggleAttribute("disabled", isLast && loopStart() < 0);
  byId("last").toggleAttribute("disabled", isLast);
  const row = byId("steps").querySelectorAll("button")[current];
  byId("steps").querySelector("[aria-current]")?.removeAttribute("aria-current");
  row.setAttribute("aria-current", "step");
  reveal(byId("steps"), row);
  const atoms = step.atoms.map(({ atom, holds }) =>
    element("li", `${atom} is ${holds}`, holds ? "holds" : "fails"),
  );
  byId("atoms").replaceChildren(...atoms);
  drawHeap(step);
  showSource(step);
}

function showRun() {
  const { steps, notes } = chosen();
  const list = byId("steps");
  list.replaceChildren();
  steps.forEach((step, index) => {
    const previous = steps[index - 1];
    const gap = previous ? step.position - previous.position - 1 : 0;
    if (step.part !== previous?.part) list.append(element("h3", step.part));
    if (gap > 0) list.append(element("h3", `… ${gap} more steps`));
    const row = element("button", `${`${step.position}`.padStart(3)}  ${step.statement}`, step.part);
    row.addEventListener("click", () => show(index));
    list.append(row);
  });
  byId("ending").textContent = notes.join("; ");
  show(0);
}

const verdicts = files.map((file) => `${file.path}: ${file.verdict}`).join("; ");
byId("summary").textContent = runs.length > 0 ? verdicts : `${verdicts}. There is no run to show.`;
if (runs.length > 0) {
  for (const { file, message } of runs) chooser.append(element("option", `${file.path}: ${message}`));
  chooser.addEventListener("change", showRun);
  byId("first").addEventListener("click", () => show(0));
  byId("back").addEventListener("click", () => show(current - 1));
  byId("next").addEventListener("click", () => show(current + 1));
  byId("last").addEventListener("click", () => show(chosen().steps.length - 1));
  document.addEventListener("keydown", (event) => {
    if (event.target === chooser || event.altKey || event.metaKey) return;
    if (event.key === "ArrowLeft") show(current - 1);
    if (event.key === "ArrowRight") show(current + 1);
  });
  byId("viewer").hidden = false;
  showRun();
}
