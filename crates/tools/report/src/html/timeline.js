
"use strict";
// Draws each trace as a timeline. Only the rows and steps in view exist as elements, so size costs nothing.

const ROW = 22, NAME = Math.round(Math.min(Math.max(innerWidth / 3, 160), 480)), VALUE = 130, LEFT = NAME + VALUE;
const TRUTH = { T: "TRUE", F: "FALSE", "?": "?" };
const TONE = new Map([["TRUE", "true"], ["FALSE", "false"], ["?", "undefined"]]);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The place in `changes` of the value that holds at `step`. */
function changeAt(changes, step) {
  let low = 0, high = changes.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (changes[middle][0] <= step) low = middle; else high = middle - 1;
  }
  return low;
}

/** The rows of a trace by group: the property's subformulas, then one group for each module instance. */
function groupsOf(trace) {
  const groups = new Map(), causes = new Map();
  const add = (group, row) => (groups.get(group) ?? groups.set(group, []).get(group)).push(row);
  for (const { name, step } of trace.causes) (causes.get(name) ?? causes.set(name, []).get(name)).push(step);
  for (const { text, depth, values } of trace.subformulas) {
    const changes = [...values].flatMap((value, step) => (value === values[step - 1] ? [] : [[step, TRUTH[value]]]));
    add("the property", { name: text, label: " ".repeat(depth) + text, role: "formula", changes, end: trace.length, causes: [] });
  }
  for (const { name, role, changes } of trace.signals) {
    const dot = name.lastIndexOf("."), ofStep = role === "input" || role === "step_define";
    add(dot < 0 ? "main" : name.slice(0, dot), {
      name, label: name.slice(dot + 1), role: role.replace("step_", "input "), changes,
      end: trace.length - (ofStep ? 1 : 0), causes: causes.get(name) ?? [],
    });
  }
  return groups;
}

class Timeline {
  constructor(parent, trace) {
    this.trace = trace;
    this.groups = groupsOf(trace);
    this.folded = new Set();
    this.step = 0;
    const longest = trace.signals.reduce((most, it) => it.changes.reduce((n, [, value]) => Math.max(n, value.length), most), 5);
    this.column = Math.min(14 + 7.3 * longest, 110);

    this.position = element("output");
    this.filter = element("input", { type: "search", placeholder: "Filter by name; a space means or", ariaLabel: "Filter by name", oninput: () => this.select() });
    this.show = element("select", { ariaLabel: "Rows to show", onchange: () => this.select() },
      new Option("all rows", "all"), new Option("rows that change", "changing"), new Option("causes", "causes"));
    const button = (textContent, key) => element("button", { textContent, title: key, onclick: () => this.press(key) });
    this.sheet = element("div", { className: "sheet", onclick: (event) => this.click(event) });
    this.view = element("div", { className: "timeline", tabIndex: 0, onscroll: () => this.draw() }, this.sheet);
    const legend = "Keys: \u2190 \u2192 step, Home, End, C next cause, L loop, / filter. A blue edge is a change, a red frame a cause, a purple step is in the loop, and inputs are in italics.";
    parent.append(
      element("div", { className: "controls" }, button("\u2190", "ArrowLeft"), this.position, button("\u2192", "ArrowRight"), button("Next cause", "c"), this.filter, this.show),
      this.view, element("p", { className: "legend" }, legend));
    new ResizeObserver(() => this.draw()).observe(this.view);
    this.select();
  }

  select() {
    const words = this.filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const kept = { all: () => true, changing: (row) => row.changes.length > 1, causes: (row) => row.causes.length > 0 || row.role === "formula" }[this.show.value];
    const matches = (row) => words.length === 0 || words.some((word) => row.name.toLowerCase().includes(word));
    this.rows = [...this.groups].flatMap(([group, all]) => {
      const rows = all.filter((row) => kept(row) && matches(row));
      return rows.length === 0 ? [] : [{ group, count: rows.length }].concat(this.folded.has(group) ? [] : rows);
    });
    this.sheet.style.width = `${LEFT + this.trace.length * this.column}px`;
    this.sheet.style.height = `${(this.rows.length + 1) * ROW}px`;
    this.draw();
  }

  /** Acts on a key, and says whether it meant anything. */
  press(key) {
    if (key === "/") {
      this.filter.focus();
      return true;
    }
    const causes = this.trace.causes.map((cause) => cause.step);
    const target = {
      ArrowLeft: this.step - 1, ArrowRight: this.step + 1, Home: 0, End: Infinity,
      l: this.trace.loopStart, c: causes.find((step) => step > this.step) ?? causes[0],
    }[key];
    if (typeof target === "number") this.moveTo(target);
    return typeof target === "number";
  }

  click(event) {
    const group = event.target.dataset.group, x = event.clientX - this.sheet.getBoundingClientRect().left;
    if (group !== undefined) {
      if (!this.folded.delete(group)) this.folded.add(group);
      this.select();
    } else if (x - this.view.scrollLeft >= LEFT) {
      this.moveTo(Math.floor((x - LEFT) / this.column));
    }
  }

  moveTo(step) {
    this.step = Math.max(0, Math.min(step, this.trace.length - 1));
    const x = this.step * this.column, room = this.view.clientWidth - LEFT - this.column;
    this.view.scrollLeft = Math.min(x, Math.max(this.view.scrollLeft, x - room));
    this.draw();
  }

  draw() {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.view, { length, loopStart } = this.trace;
    const first = Math.floor(scrollLeft / this.column);
    const last = Math.min(length - 1, Math.floor((scrollLeft + clientWidth - LEFT) / this.column));
    const xOf = (step) => LEFT + step * this.column;
    // Later boxes cover earlier ones: the names and the ruler stay in front of what scrolls.
    const back = [], front = [];
    const box = (layer, className, x, y, width, text = "", title = text) => {
      const made = element("div", { className, textContent: text, title });
      made.style.cssText = `left:${x}px;top:${y}px;width:${width}px`;
      layer.push(made);
      return made;
    };
    const top = Math.floor(scrollTop / ROW);
    this.rows.slice(top, top + Math.ceil(clientHeight / ROW) + 1).forEach((row, offset) => {
      const y = (top + offset + 1) * ROW;
      if (row.group !== undefined) {
        const arrow = this.folded.has(row.group) ? "\u25b8" : "\u25be";
        box(front, "group", scrollLeft, y, clientWidth, `${arrow} ${row.group} (${row.count})`).dataset.group = row.group;
        return;
      }
      for (let at = changeAt(row.changes, first); at < row.changes.length && row.changes[at][0] <= last; at++) {
        const [since, value] = row.changes[at], until = Math.min(row.changes[at + 1]?.[0] ?? row.end, last + 1);
        const x = Math.max(xOf(since), scrollLeft + LEFT), edge = at > 0 && x === xOf(since) ? "change" : "";
        if (xOf(until) > x) box(back, `run ${TONE.get(value) ?? ""} ${edge}`, x, y, xOf(until) - x, value);
      }
      for (const step of row.causes) if (step >= first && step <= last) box(back, "cause", xOf(step), y, this.column, "", "A cause of the violation");
      const [since, value] = row.changes[changeAt(row.changes, this.step)];
      box(front, `name ${row.role} ${row.causes.length > 0 ? "blamed" : ""}`, scrollLeft, y, NAME, ` ${row.label}`, row.name);
      box(front, `value ${since === this.step && since > 0 ? "change" : ""}`, scrollLeft + NAME, y, VALUE, this.step < row.end ? value : "").dataset.name = row.name;
    });
    const cursor = box(back, "cursor", xOf(this.step), 0, this.column);
    Object.assign(cursor.style, { height: "100%", pointerEvents: "none" });
    for (let step = first; step <= last; step++) {
      const inLoop = loopStart !== null && step >= loopStart, repeats = inLoop && step === length - 1;
      box(front, `step ${inLoop ? "loop" : ""} ${step === this.step ? "current" : ""}`, xOf(step), scrollTop, this.column, repeats ? `${step}=${loopStart}` : `${step}`);
    }
    box(front, "step", scrollLeft, scrollTop, NAME, "name");
    box(front, "step", scrollLeft + NAME, scrollTop, VALUE, `at step ${this.step}`);
    this.sheet.replaceChildren(...back, ...front);
    this.position.value = `step ${this.step} of ${length - 1}`;
  }
}

// Keys go to the timeline that was opened or touched last.
let active = null;
for (const details of document.querySelectorAll("details.trace")) {
  let timeline = null;
  const activate = () => {
    if (details.open) active = timeline ??= new Timeline(details, JSON.parse(details.querySelector("script").textContent));
    else if (active === timeline) active = null;
  };
  details.addEventListener("toggle", activate);
  details.addEventListener("focusin", activate);
  if (details.open) activate();
}
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input, select")) {
    if (event.key === "Enter" || event.key === "Escape") active?.view.focus();
  } else if (!event.ctrlKey && !event.metaKey && !event.altKey && active?.press(event.key.length === 1 ? event.key.toLowerCase() : event.key)) {
    event.preventDefault();
  }
});
