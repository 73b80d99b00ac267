// A text area with line numbers, underlines and a Tab key.
//
// The text area lies over an invisible copy of its text, which wraps alike and carries the numbers and the underlines.
// So the browser places them, whatever the widths of tabs and characters are.

import { element } from "./dom.js";
import { difference, edited, lineNumber, lineStart, sharedEnds } from "./text.js";

const SPACES = "    ";
const NO_WIDTH = /^\p{Cf}*$/u;
const ONE_INDENT = /^(\t| {1,4})/gm;

// The parts of each line: plain text and underlined text by turns. `marks` are in order.
function cutLines(text, marks) {
  let [start, next] = [0, 0];
  return text.split("\n").map((line) => {
    const end = start + line.length;
    const parts = [];
    let copied = start;
    for (; next < marks.length && marks[next].start <= end; next++) {
      const from = Math.max(marks[next].start, copied);
      const to = Math.max(from, Math.min(marks[next].end, end));
      parts.push(text.slice(copied, from), text.slice(from, to));
      copied = to;
      if (marks[next].end > end + 1) break;
    }
    start = end + 1;
    return [...parts, text.slice(copied, end)];
  });
}

function drawLine(parts) {
  const draw = (text, at) => (at % 2 ? element("mark", NO_WIDTH.test(text) ? "gap" : "", text) : text);
  return element("div", parts.length > 1 ? "faulty" : "", ...parts.map(draw));
}

// Chromium types plain text line by line, which takes many seconds for a long file, and escaped HTML all at once.
// Browsers that take no HTML in a text area say so.
function typeIn(text) {
  if (text.includes("\n") && document.execCommand("insertHTML", false, element("div", "", text).innerHTML)) return;
  document.execCommand(text ? "insertText" : "delete", false, text);
}

export class Editor {
  #area;
  #copy;
  #text = "";
  #marks = [];
  // A key for each line of the copy, so that typing redraws only what it changes.
  #drawn = [];
  // Until the user has clicked or typed here, and after Escape.
  #tabMovesOn = true;

  constructor(area, onChange) {
    [this.#area, this.#copy] = [area, area.previousElementSibling];
    area.addEventListener("input", () => {
      this.#followEdit();
      onChange();
    });
    area.addEventListener("keydown", (event) => this.#onKey(event));
    // Someone who tabs through the page passes through, and changes nothing.
    area.addEventListener("blur", () => (this.#tabMovesOn = document.hasFocus()));
    area.addEventListener("click", () => (this.#tabMovesOn = false));
  }

  get text() {
    return this.#area.value;
  }

  // Another text altogether, which undoing does not take back.
  load(text, { readOnly = false } = {}) {
    Object.assign(this.#area, { value: text, readOnly });
    this.#text = this.text;
    this.underline([]);
  }

  // Changes the text as typing would, so that it can be undone.
  replace(text) {
    if (text === this.text) return;
    const edit = difference(this.text, text);
    this.select(edit);
    typeIn(edit.text);
    if (this.text === text) return;
    this.#area.value = text;
    this.#area.dispatchEvent(new Event("input"));
  }

  select({ start, end }) {
    this.#tabMovesOn = false;
    this.#area.focus({ preventScroll: true });
    this.#area.setSelectionRange(start, end);
  }

  // Selects an underlined range and scrolls to it, which may be far into a wrapped line.
  goTo(range) {
    this.select(range);
    const line = this.#copy.children[lineNumber(this.text, range.start) - 1];
    let end = lineStart(this.text, range.start);
    const reaches = (part) => (end += part.textContent.length) >= range.start && part.nodeName === "MARK";
    ([...line.childNodes].find(reaches) ?? line).scrollIntoView({ block: "nearest" });
  }

  underline(marks) {
    this.#marks = marks.toSorted((first, second) => first.start - second.start);
    const lines = cutLines(this.#text, this.#marks);
    const keys = lines.map((parts) => parts.join("\n"));
    const { head, tail } = sharedEnds(this.#drawn, keys);
    const fresh = new DocumentFragment();
    for (const parts of lines.slice(head, lines.length - tail)) fresh.append(drawLine(parts));
    const outdated = new Range();
    outdated.setStart(this.#copy, head);
    outdated.setEnd(this.#copy, this.#drawn.length - tail);
    outdated.deleteContents();
    outdated.insertNode(fresh);
    this.#drawn = keys;
    // The browser may have scrolled to the caret before the copy made room for it.
    this.#area.scrollTop = 0;
  }

  // Until the next answer comes, the underlines that an edit does not touch move with their text.
  #followEdit() {
    const { start, end } = difference(this.#text, this.text);
    const growth = this.text.length - this.#text.length;
    const before = this.#marks.filter((mark) => mark.end < start);
    const after = this.#marks.filter((mark) => mark.start > end);
    this.#text = this.text;
    this.underline([...before, ...after.map((mark) => ({ start: mark.start + growth, end: mark.end + growth }))]);
  }

  #onKey(event) {
    if (event.key === "Shift") return;
    const isPlainTab = event.key === "Tab" && !event.ctrlKey && !event.altKey && !event.metaKey;
    if (!isPlainTab) {
      this.#tabMovesOn = event.key === "Escape";
    } else if (!this.#tabMovesOn && !this.#area.readOnly) {
      event.preventDefault();
      this.#indent(event.shiftKey);
    }
  }

  #indent(isOutward) {
    const { selectionStart: start, selectionEnd: end, value: text } = this.#area;
    const unit = /^\t/m.test(text) ? "\t" : SPACES;
    if (start === end && !isOutward) {
      this.replace(edited(text, [{ start, end, text: unit }]));
      this.select({ start: start + unit.length, end: start + unit.length });
      return;
    }
    // A selection that ends at the start of a line leaves that line out.
    const first = lineStart(text, start);
    const last = `${text}\n`.indexOf("\n", Math.max(start, end - 1));
    const lines = text.slice(first, last);
    const moved = isOutward ? lines.replace(ONE_INDENT, "") : lines.replace(/^(?=.)/gm, unit);
    const growth = moved.length - lines.length;
    this.replace(edited(text, [{ start: first, end: last, text: moved }]));
    const caret = Math.max(first, start + growth);
    this.select(start === end ? { start: caret, end: caret } : { start: first, end: last + growth });
  }
}
