// The headline, the errors with their fixes, and the ranked answers.

import { button, byId, counted, element } from "./dom.js";
import { edited, lineNumber } from "./text.js";

// So many characters of a long line are shown on each side of an edit.
const CONTEXT = 48;
// An error shows its best fix, and others that are at least this likely.
const LEAST_CONFIDENCE = 0.02;
const NOUNS = { repaired: "repair", completed: "completion", read: "reading" };

const percent = (share) => (share < 0.005 ? "<1%" : `${(100 * share).toFixed(0)}%`);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const codePoint = (character) => `U+${character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
const visible = (text) => text.replace(/(?![\t\n ])[\p{Cc}\p{Cf}\p{Z}]/gu, codePoint);
const withCode = (message) => message.split(/`(.+?)`/s).map((part, at) => (at % 2 ? element("code", "", visible(part)) : part));

function describeResults({ status, results, effort }) {
  const all = results.length === 1 ? `The only ${NOUNS[status]}` : `All ${counted(results.length, NOUNS[status])}`;
  const best = results.length === 1 ? `Best ${NOUNS[status]}` : `Best ${counted(results.length, NOUNS[status])}`;
  return (effort.exhaustive ? all : best) + (effort.timed_out ? " found in time" : "");
}

function headline(answer) {
  const { status, message, effort, page, error_count: errors } = answer;
  if (status === "error") return message;
  if (status === "valid") return page === "holes" ? "Valid, with no hole to fill" : "Valid";
  if (status !== "invalid") return errors ? counted(errors, "error") : describeResults(answer);
  if (effort.timed_out) return "Out of time before an answer was found";
  return errors ? `${counted(errors, "error")}, and no repair of the whole text` : "No answer";
}

function describeEffort(effort) {
  if (!effort) return "";
  const { engine, sat, elapsed_ms: elapsed, solver_ms: solving } = effort;
  const formula = sat
    ? [counted(sat.variables, "variable"), counted(sat.clauses, "clause"), `${counted(sat.solves, "solve")} in ${solving.toFixed(1)} ms`]
    : [];
  return [`${engine}, ${elapsed.toFixed(1)} ms`, ...formula].join(" · ");
}

// Of the text between two edits, only what is near them and on their lines is shown.
function abridged(text, isFirst, isLast) {
  const lines = text.split("\n");
  const [opening, closing] = [[...lines[0]], [...lines.at(-1)]];
  if (lines.length === 1 && opening.length <= 2 * CONTEXT) return text;
  const head = isFirst ? "" : opening.slice(0, CONTEXT).join("") + (opening.length > CONTEXT ? "…" : "");
  const tail = isLast ? "" : (closing.length > CONTEXT ? "…" : "") + closing.slice(-CONTEXT).join("");
  return head + (isFirst || isLast ? "" : "\n") + tail;
}

function drawPieces(pieces) {
  const draw = ([change, text], at) =>
    change === "kept"
      ? abridged(text, at === 0, at === pieces.length - 1)
      : element(change === "deleted" ? "del" : "ins", change, visible(text).replaceAll("\n", "↵\n"));
  return pieces.length ? pieces.map(draw) : ["ε"];
}

function resultRow({ text, pieces, reading, distance, confidence, loses_text: losesText }, rank, choose) {
  const code = element("code", "", ...(pieces ? drawPieces(pieces) : [text ?? reading]));
  if (reading && text !== undefined) code.append(element("small", "", reading));
  if (losesText) code.append(element("small", "", "loses some of your text"));
  const measure = confidence === undefined ? (distance ? counted(distance, "edit") : "") : percent(confidence);
  return element("li", "", button("", () => choose(rank), element("span", "hint", String(rank + 1)), code, element("span", "hint", measure)));
}

function errorRow(error, input, { apply, goTo }) {
  const line = lineNumber(input, error.start);
  const fixButton = ({ title, confidence, edits }) =>
    button("fix", () => apply(edited(input, edits)), ...withCode(capitalised(title)), " ", element("span", "hint", percent(confidence)));
  const fixes = error.fixes.filter(({ confidence }, rank) => rank === 0 || confidence >= LEAST_CONFIDENCE);
  const place = button("place", () => goTo(error), element("span", "hint", `line ${line}`), element("span", "", ...withCode(error.message)));
  return element("li", "", place, element("span", "fixes", ...fixes.map(fixButton)));
}

// `actions` are `apply(text)`, `choose(rank)` and `goTo(range)`.
export function showAnswers(answer, actions) {
  const { status, input, results, diagnostics, warnings, error_count: errors } = answer;
  byId("status").className = errors ? "invalid" : status;
  byId("status").textContent = headline(answer);
  byId("effort").textContent = describeEffort(answer.effort);
  // A built-in language's warnings repeat its errors.
  const notes = errors ? [] : warnings;
  byId("warnings").replaceChildren(...notes.map((warning) => element("li", "", warning)));
  byId("errors").replaceChildren(...diagnostics.map((error) => errorRow(error, input, actions)));
  if (errors > diagnostics.length) byId("errors").append(element("li", "hint", `and ${counted(errors - diagnostics.length, "more error")}`));
  byId("results-title").textContent = errors && results.length ? `${describeResults(answer)} of the whole text` : "";
  // A hole is filled, not struck out.
  const withoutHoles = (result) => ({ ...result, pieces: result.pieces.filter(([change]) => change !== "deleted") });
  const rows = status === "completed" ? results.map(withoutHoles) : results;
  byId("results").replaceChildren(...rows.map((result, rank) => resultRow(result, rank, actions.choose)));
  byId("repair-all").hidden = !(errors > 1 && results.length);
  byId("answer-keys").hidden = results[0]?.text === undefined;
  byId("answers").scrollTop = 0;
}

byId("results").addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  const buttons = [...byId("results").querySelectorAll("button")];
  buttons[buttons.indexOf(event.target) + step]?.focus();
  event.preventDefault();
});
