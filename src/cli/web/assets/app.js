// The playground. Users' text reaches the page only as text nodes, or inside SVG that the server has escaped.

const byId = (id) => document.getElementById(id);
const [grammar, input, language, results] = ["grammar", "input", "language", "results"].map(byId);
const TYPING_PAUSE_MS = 80;

let examples = [];
let shown = { results: [], trees: [] };
let treeNumber = 0;
let timer;
// One query runs at a time. What is typed meanwhile makes it stale, and is asked next.
let isAsking = false;
let isStale = false;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const isBuiltIn = () => !["tidy", "lark", "g4"].includes(language.value);

function changed() {
  isStale = true;
  input.rows = Math.min(16, Math.max(2, input.value.split("\n").length + 1));
  clearTimeout(timer);
  timer = setTimeout(ask, TYPING_PAUSE_MS);
}

async function ask() {
  if (isAsking) return;
  [isAsking, isStale] = [true, false];
  const query = {
    language: language.value,
    grammar: isBuiltIn() ? "" : grammar.value,
    input: input.value,
    engine: byId("engine").value,
    solver: byId("solver").value,
    radius: Number(byId("radius").value) || null,
  };
  const answer = await fetch("/api/query", { method: "POST", body: JSON.stringify(query) })
    .then((reply) => reply.json())
    .catch(() => ({ status: "error", message: "The server does not answer. Is gramend serve still running?" }));
  isAsking = false;
  if (isStale) return ask();
  show({ results: [], trees: [], warnings: [], ...answer });
}

function headline({ status, message, results: answers, effort }) {
  const list = (noun) => `${effort.exhaustive ? "All" : "Best"} ${counted(answers.length, noun)}`;
  if (status === "error") return message;
  if (status === "valid") return "Valid";
  if (status === "invalid") return effort.timed_out ? "Out of time before an answer was found" : "No answer";
  return list(status === "completed" ? "completion" : "repair") + (effort.timed_out ? " found in time" : "");
}

function describeEffort(effort) {
  if (!effort) return "";
  const { engine, sat, elapsed_ms: elapsed, solver_ms: solving } = effort;
  const formula = sat
    ? [counted(sat.variables, "variable"), counted(sat.clauses, "clause"), `${counted(sat.solves, "solve")} in ${solving.toFixed(1)} ms`]
    : [];
  return [`${engine}, ${elapsed.toFixed(1)} ms`, ...formula].join(" · ");
}

// Of a text with several lines, only the lines that an edit touches are shown.
function abridged(text, isFirst, isLast) {
  const lines = text.split("\n");
  if (lines.length === 1) return text;
  return (isFirst ? "" : lines[0]) + (isFirst || isLast ? "" : "\n") + (isLast ? "" : lines.at(-1));
}

function resultRow({ pieces, distance, confidence }, rank) {
  const piece = ([change, text], at) =>
    change === "kept"
      ? abridged(text, at === 0, at === pieces.length - 1)
      : element(change === "deleted" ? "del" : "ins", change, text);
  const measure = confidence === undefined ? (distance ? counted(distance, "edit") : "") : `${(100 * confidence).toFixed(0)}%`;
  const code = element("code", "", ...(pieces.length ? pieces.map(piece) : ["ε"]));
  const button = element("button", "", element("span", "hint", String(rank + 1)), code, element("span", "hint", measure));
  button.addEventListener("click", () => apply(rank));
  return element("li", "", button);
}

function apply(rank) {
  const answer = shown.results[rank];
  if (!answer || isStale || isAsking) return;
  input.focus();
  input.select();
  // Unlike setting the value, this can be undone.
  if (!document.execCommand("insertText", false, answer.text)) input.value = answer.text;
  changed();
}

function showTree(number) {
  const { trees, tree_count: count, status } = shown;
  treeNumber = Math.max(0, Math.min(number, trees.length - 1));
  byId("tree-title").textContent = status === "valid" || !trees.length ? "Parse trees" : "Parse trees of the first answer";
  byId("tree-number").textContent = trees.length ? `${treeNumber + 1} of ${count ?? trees.length}` : "";
  byId("previous").disabled = treeNumber === 0;
  byId("next").disabled = treeNumber + 1 >= trees.length;
  const picture = trees.length && new DOMParser().parseFromString(trees[treeNumber], "image/svg+xml").documentElement;
  const canvas = byId("tree");
  canvas.replaceChildren(picture || element("p", "hint", "Trees are drawn for inputs of up to 150 tokens that parse."));
  canvas.scrollLeft = (canvas.scrollWidth - canvas.clientWidth) / 2;
}

// Row i, column j is the span from token i to token j: the upper triangle of the CYK matrix.
function chartTable({ tokens, cells }) {
  const row = (spans, start) => {
    const cell = (found, at) => {
      const made = element("td", `cost-${found ? found.cost : "far"}`, found ? found.symbols.at(-1) : "");
      made.title = `${tokens.slice(start, start + at + 1).join(" ")}\n${found ? found.symbols.join(", ") : "no phrase is near"}`;
      return made;
    };
    return element("tr", "", ...tokens.slice(0, start).map(() => element("td", "")), ...spans.map(cell));
  };
  return element("table", "", element("tr", "", ...tokens.map((token) => element("th", "", token))), ...cells.map(row));
}

function show(answer) {
  shown = answer;
  byId("status").className = answer.status;
  byId("status").textContent = headline(answer);
  byId("effort").textContent = describeEffort(answer.effort);
  byId("warnings").replaceChildren(...answer.warnings.map((warning) => element("li", "", warning)));
  results.replaceChildren(...answer.results.map(resultRow));
  showTree(0);
  const chart = answer.chart ? chartTable(answer.chart) : element("p", "hint", "The chart is drawn for inputs of up to 40 tokens.");
  byId("chart").replaceChildren(chart);
}

function load(example) {
  [language.value, grammar.value, input.value] = [example.language, example.grammar, example.input];
  byId("example").selectedIndex = examples.indexOf(example);
  adaptToLanguage();
}

function adaptToLanguage() {
  grammar.readOnly = byId("hint").hidden = byId("radius").disabled = isBuiltIn();
  changed();
}

document.addEventListener("keydown", (event) => {
  const digit = /^Digit([1-9])$/.exec(event.code);
  const step = { ArrowDown: 1, ArrowUp: -1, ArrowRight: 1, ArrowLeft: -1 }[event.key];
  const buttons = [...results.querySelectorAll("button")];
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) apply(0);
  else if (digit && event.altKey && !event.ctrlKey && shown.results[digit[1] - 1]) apply(digit[1] - 1);
  else if (step && buttons.includes(event.target)) buttons[buttons.indexOf(event.target) + step]?.focus();
  else if (step && event.target === byId("tree") && shown.trees.length > 1) showTree(treeNumber + step);
  else return;
  event.preventDefault();
});
for (const id of ["grammar", "input", "engine", "solver", "radius"]) byId(id).addEventListener("input", changed);
byId("previous").addEventListener("click", () => showTree(treeNumber - 1));
byId("next").addEventListener("click", () => showTree(treeNumber + 1));
byId("example").addEventListener("change", (event) => load(examples[event.target.selectedIndex]));
language.addEventListener("change", () => {
  // Between the two notations the user's own text stays; a built-in language brings its grammar.
  if (isBuiltIn() || grammar.readOnly) load(examples.find((example) => example.language === language.value));
  else adaptToLanguage();
});

examples = await (await fetch("/api/examples")).json();
byId("example").append(...examples.map((example) => element("option", "", example.name)));
load(examples[1]);
