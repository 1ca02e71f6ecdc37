
"use strict";
// Draws each trace as a timeline: a row for each signal and a column for each step. Only the rows
// and steps in view exist as elements, so size costs nothing.

/**
 * @typedef {[number, string]} Change A step, and the value from that step on.
 *
 * @typedef {object} Trace
 * @property {number} length The number of states.
 * @property {number | null} loopStart The state that the last one repeats.
 * @property {{name: string, role: string, changes: Change[]}[]} signals
 * @property {{name: string, step: number}[]} causes
 * @property {{text: string, depth: number, values: string}[]} subformulas
 *
 * @typedef {object} Row A signal or a subformula.
 * @property {string} name The full name, which the filter searches.
 * @property {string} label What is shown of it.
 * @property {string} role The CSS classes of the label.
 * @property {Change[]} changes
 * @property {number} end The first step at which it has no value.
 * @property {number[]} causes The steps at which its value is a cause of the verdict.
 *
 * @typedef {{group: string, count: number}} Heading The line above the rows of a group.
 *
 * @typedef {object} Frame One drawing of what is in view.
 * @property {number} left The horizontal scroll position.
 * @property {number} top The vertical scroll position.
 * @property {number} firstStep
 * @property {number} lastStep
 * @property {HTMLElement[]} back The boxes that scroll.
 * @property {HTMLElement[]} front The boxes that stay in place, and cover the others.
 */

// Lengths are in pixels. The style sheet has the same row height.
const ROW_HEIGHT = 22;
const NAME_WIDTH = Math.round(clamp(innerWidth / 3, 160, 480));
const VALUE_WIDTH = 130;
/** Where step 0 starts: after the names, and the values at the current step. */
const STEPS_LEFT = NAME_WIDTH + VALUE_WIDTH;
const CHARACTER_WIDTH = 7.3;
const STEP_PADDING = 14;
const MAX_STEP_WIDTH = 110;

const TRUTH_VALUES = { T: "TRUE", F: "FALSE", "?": "?" };
const VALUE_CLASSES = new Map([["TRUE", "true"], ["FALSE", "false"], ["?", "undefined"]]);
/** @type {Record<string, (row: Row) => boolean>} */
const ROW_FILTERS = {
  all: () => true,
  changing: (row) => row.changes.length > 1,
  causes: (row) => row.causes.length > 0 || row.role === "formula",
};
const LEGEND =
  "Keys: \u2190 \u2192 step, Home, End, C next cause, L loop, / filter. A blue edge is a change, " +
  "a red frame a cause, a purple step is in the loop, and inputs are in italics.";

/** @type {(value: number, low: number, high: number) => number} */
function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

/** @type {(tag: string, properties?: object, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * A box of one row's height, at a position on the sheet.
 * @param {string} className
 * @param {{x: number, y: number, width: number, text?: string, title?: string}} options
 * @returns {HTMLElement}
 */
function box(className, { x, y, width, text = "", title = text }) {
  const made = element("div", { className, textContent: text, title });
  made.style.cssText = `left:${x}px;top:${y}px;width:${width}px`;
  return made;
}

/** @type {(lists: Map<string, any[]>, key: string, item: any) => void} */
function addToList(lists, key, item) {
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key).push(item);
}

/**
 * The index of the change whose value holds at `step`, by binary search.
 * @type {(changes: Change[], step: number) => number}
 */
function changeIndexAt(changes, step) {
  let low = 0;
  let high = changes.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    const [since] = changes[middle];
    if (since <= step) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * The changes of a subformula, whose values come as one letter a step.
 * @type {(letters: string) => Change[]}
 */
function truthChanges(letters) {
  const changes = [];
  [...letters].forEach((letter, step) => {
    if (letter !== letters[step - 1]) changes.push([step, TRUTH_VALUES[letter]]);
  });
  return changes;
}

/**
 * The rows by group: the property's subformulas, then one group for each module instance.
 * @type {(trace: Trace) => Map<string, Row[]>}
 */
function groupRows(trace) {
  const causeSteps = new Map();
  for (const { name, step } of trace.causes) addToList(causeSteps, name, step);
  const groups = new Map();
  for (const { text, depth, values } of trace.subformulas) {
    addToList(groups, "the property", {
      name: text,
      label: " ".repeat(depth) + text,
      role: "formula",
      changes: truthChanges(values),
      end: trace.length,
      causes: [],
    });
  }
  for (const { name, role, changes } of trace.signals) {
    const dot = name.lastIndexOf(".");
    // These belong to the step that leaves a state, so the last state has none.
    const isOfStep = role === "input" || role === "step_define";
    addToList(groups, dot < 0 ? "main" : name.slice(0, dot), {
      name,
      label: name.slice(dot + 1),
      role: role === "step_define" ? "input define" : role,
      changes,
      end: isOfStep ? trace.length - 1 : trace.length,
      causes: causeSteps.get(name) ?? [],
    });
  }
  return groups;
}

/**
 * The width of a step's column, which fits the longest value if it can.
 * @type {(trace: Trace) => number}
 */
function stepWidthOf(trace) {
  let longest = "FALSE".length;
  for (const signal of trace.signals) {
    for (const [, value] of signal.changes) longest = Math.max(longest, value.length);
  }
  return Math.min(STEP_PADDING + CHARACTER_WIDTH * longest, MAX_STEP_WIDTH);
}

class Timeline {
  /**
   * @param {HTMLElement} parent
   * @param {Trace} trace
   */
  constructor(parent, trace) {
    this.trace = trace;
    this.groups = groupRows(trace);
    this.foldedGroups = new Set();
    /** @type {(Heading | Row)[]} What passes the filters, from top to bottom. */
    this.lines = [];
    this.currentStep = 0;
    this.stepWidth = stepWidthOf(trace);

    this.stepLabel = element("output");
    this.nameFilter = element("input", {
      type: "search",
      placeholder: "Filter by name; a space means or",
      ariaLabel: "Filter by name",
      oninput: () => this.applyFilters(),
    });
    this.rowFilter = element(
      "select",
      { ariaLabel: "Rows to show", onchange: () => this.applyFilters() },
      new Option("all rows", "all"),
      new Option("rows that change", "changing"),
      new Option("causes", "causes"),
    );
    // The sheet has the size of the whole trace, and scrolls inside the viewport.
    this.sheet = element("div", { className: "sheet", onclick: (event) => this.click(event) });
    this.viewport = element(
      "div",
      { className: "timeline", tabIndex: 0, onscroll: () => this.draw() },
      this.sheet,
    );
    parent.append(this.controls(), this.viewport, element("p", { className: "legend" }, LEGEND));
    new ResizeObserver(() => this.draw()).observe(this.viewport);
    this.applyFilters();
  }

  /** @returns {HTMLElement} */
  controls() {
    const button = (textContent, key) =>
      element("button", { textContent, title: key, onclick: () => this.press(key) });
    return element(
      "div",
      { className: "controls" },
      button("\u2190", "ArrowLeft"),
      this.stepLabel,
      button("\u2192", "ArrowRight"),
      button("Next cause", "c"),
      this.nameFilter,
      this.rowFilter,
    );
  }

  /** Finds the lines to show, after a filter has changed or a group was folded. */
  applyFilters() {
    const words = this.nameFilter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matchesName = (row) =>
      words.length === 0 || words.some((word) => row.name.toLowerCase().includes(word));
    this.lines = [...this.groups].flatMap(([group, allRows]) => {
      const rows = allRows.filter(ROW_FILTERS[this.rowFilter.value]).filter(matchesName);
      if (rows.length === 0) return [];
      const heading = { group, count: rows.length };
      return this.foldedGroups.has(group) ? [heading] : [heading, ...rows];
    });
    this.sheet.style.width = `${this.stepX(this.trace.length)}px`;
    this.sheet.style.height = `${this.lineY(this.lines.length)}px`;
    this.draw();
  }

  /**
   * Acts on a key, and says whether it meant anything.
   * @type {(key: string) => boolean}
   */
  press(key) {
    if (key === "/") {
      this.nameFilter.focus();
      return true;
    }
    const causeSteps = this.trace.causes.map((cause) => cause.step);
    const targets = {
      ArrowLeft: this.currentStep - 1,
      ArrowRight: this.currentStep + 1,
      Home: 0,
      End: this.trace.length - 1,
      l: this.trace.loopStart,
      c: causeSteps.find((step) => step > this.currentStep) ?? causeSteps[0],
    };
    if (typeof targets[key] !== "number") return false;
    this.moveTo(targets[key]);
    return true;
  }

  /**
   * A click folds or unfolds a group, or picks a step.
   * @param {MouseEvent} event
   */
  click(event) {
    const group = event.target.dataset.group;
    const x = event.clientX - this.sheet.getBoundingClientRect().left;
    if (group !== undefined) {
      if (this.foldedGroups.has(group)) this.foldedGroups.delete(group);
      else this.foldedGroups.add(group);
      this.applyFilters();
    } else if (x - this.viewport.scrollLeft >= STEPS_LEFT) {
      this.moveTo(Math.floor((x - STEPS_LEFT) / this.stepWidth));
    }
  }

  /**
   * Makes a step the current one, and scrolls just enough to show it.
   * @param {number} step
   */
  moveTo(step) {
    this.currentStep = clamp(step, 0, this.trace.length - 1);
    const offset = this.currentStep * this.stepWidth;
    const room = this.viewport.clientWidth - STEPS_LEFT - this.stepWidth;
    this.viewport.scrollLeft = Math.min(offset, Math.max(this.viewport.scrollLeft, offset - room));
    this.draw();
  }

  /** @type {(step: number) => number} */
  stepX(step) {
    return STEPS_LEFT + step * this.stepWidth;
  }

  /**
   * The lines start below the ruler.
   * @type {(index: number) => number}
   */
  lineY(index) {
    return (index + 1) * ROW_HEIGHT;
  }

  /** Replaces the boxes on the sheet by those that are in view. */
  draw() {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.viewport;
    const finalStep = this.trace.length - 1;
    const stepAtRightEdge = Math.floor((scrollLeft + clientWidth - STEPS_LEFT) / this.stepWidth);
    /** @type {Frame} */
    const frame = {
      left: scrollLeft,
      top: scrollTop,
      firstStep: Math.floor(scrollLeft / this.stepWidth),
      lastStep: Math.min(finalStep, stepAtRightEdge),
      back: [],
      front: [],
    };
    const firstLine = Math.floor(scrollTop / ROW_HEIGHT);
    const lineCount = Math.ceil(clientHeight / ROW_HEIGHT) + 1;
    this.lines.slice(firstLine, firstLine + lineCount).forEach((line, offset) => {
      const y = this.lineY(firstLine + offset);
      if (line.group !== undefined) {
        this.drawHeading(frame, line, y, clientWidth);
      } else {
        this.drawValues(frame, line, y);
        this.drawCauses(frame, line, y);
        this.drawNameAndCurrentValue(frame, line, y);
      }
    });
    this.drawCursor(frame);
    this.drawRuler(frame);
    this.sheet.replaceChildren(...frame.back, ...frame.front);
    this.stepLabel.value = `step ${this.currentStep} of ${finalStep}`;
  }

  /** @type {(frame: Frame, heading: Heading, y: number, width: number) => void} */
  drawHeading(frame, { group, count }, y, width) {
    const arrow = this.foldedGroups.has(group) ? "\u25b8" : "\u25be";
    const heading = box("group", { x: frame.left, y, width, text: `${arrow} ${group} (${count})` });
    heading.dataset.group = group;
    frame.front.push(heading);
  }

  /**
   * One box for each run of steps with the same value.
   * @type {(frame: Frame, row: Row, y: number) => void}
   */
  drawValues(frame, { changes, end }, y) {
    for (let index = changeIndexAt(changes, frame.firstStep); index < changes.length; index++) {
      const [since, value] = changes[index];
      if (since > frame.lastStep) break;
      const [until] = changes[index + 1] ?? [end];
      // A run that starts out of view is cut, so that its text stays readable.
      const x = Math.max(this.stepX(since), frame.left + STEPS_LEFT);
      const width = this.stepX(Math.min(until, frame.lastStep + 1)) - x;
      const edge = index > 0 && x === this.stepX(since) ? "change" : "";
      const className = `run ${VALUE_CLASSES.get(value) ?? ""} ${edge}`;
      if (width > 0) frame.back.push(box(className, { x, y, width, text: value }));
    }
  }

  /** @type {(frame: Frame, row: Row, y: number) => void} */
  drawCauses(frame, row, y) {
    const title = "A cause of the verdict";
    for (const step of row.causes) {
      if (step < frame.firstStep || step > frame.lastStep) continue;
      frame.back.push(box("cause", { x: this.stepX(step), y, width: this.stepWidth, title }));
    }
  }

  /** @type {(frame: Frame, row: Row, y: number) => void} */
  drawNameAndCurrentValue(frame, row, y) {
    const nameBox = box(`name ${row.role} ${row.causes.length > 0 ? "has-cause" : ""}`, {
      x: frame.left,
      y,
      width: NAME_WIDTH,
      text: ` ${row.label}`,
      title: row.name,
    });
    const [since, value] = row.changes[changeIndexAt(row.changes, this.currentStep)];
    const hasJustChanged = since === this.currentStep && since > 0;
    const valueBox = box(`value ${hasJustChanged ? "change" : ""}`, {
      x: frame.left + NAME_WIDTH,
      y,
      width: VALUE_WIDTH,
      text: this.currentStep < row.end ? value : "",
    });
    valueBox.dataset.name = row.name;
    frame.front.push(nameBox, valueBox);
  }

  /**
   * Tints the column of the current step.
   * @param {Frame} frame
   */
  drawCursor(frame) {
    const cursor = box("cursor", { x: this.stepX(this.currentStep), y: 0, width: this.stepWidth });
    Object.assign(cursor.style, { height: "100%", pointerEvents: "none" });
    frame.back.push(cursor);
  }

  /**
   * The line of step numbers at the top.
   * @param {Frame} frame
   */
  drawRuler(frame) {
    const { length, loopStart } = this.trace;
    const cell = (className, x, width, text) =>
      frame.front.push(box(className, { x, y: frame.top, width, text }));
    for (let step = frame.firstStep; step <= frame.lastStep; step++) {
      const isInLoop = loopStart !== null && step >= loopStart;
      const className = `step ${isInLoop ? "loop" : ""} ${step === this.currentStep ? "current" : ""}`;
      const text = isInLoop && step === length - 1 ? `${step}=${loopStart}` : `${step}`;
      cell(className, this.stepX(step), this.stepWidth, text);
    }
    cell("step", frame.left, NAME_WIDTH, "name");
    cell("step", frame.left + NAME_WIDTH, VALUE_WIDTH, `at step ${this.currentStep}`);
  }
}

/**
 * Keys go to the timeline that was opened or touched last.
 * @type {Timeline | null}
 */
let activeTimeline = null;

for (const details of document.querySelectorAll("details.trace")) {
  // A timeline is built when it is first opened.
  let timeline = null;
  const activate = () => {
    if (details.open) {
      timeline ??= new Timeline(details, JSON.parse(details.querySelector("script").textContent));
      activeTimeline = timeline;
    } else if (activeTimeline === timeline) {
      activeTimeline = null;
    }
  };
  details.addEventListener("toggle", activate);
  details.addEventListener("focusin", activate);
  if (details.open) activate();
}

document.addEventListener("keydown", (event) => {
  if (event.target.matches("input, select")) {
    if (event.key === "Enter" || event.key === "Escape") activeTimeline?.viewport.focus();
    return;
  }
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  if (activeTimeline?.press(key)) event.preventDefault();
});
