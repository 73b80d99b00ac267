// The parse trees and the CYK chart.

import { byId, element } from "./dom.js";

const canvas = byId("tree");
let shown = { trees: [], results: [] };
let treeNumber = 0;

const isFullSize = () => canvas.classList.contains("full");

// A tree is shrunk to fit. At full size, the point at these shares of its width and height is brought to the middle.
function zoom(toFullSize, across = 0.5, down = 0) {
  canvas.classList.toggle("full", toFullSize);
  byId("zoom").ariaPressed = toFullSize;
  const picture = canvas.querySelector("svg");
  const isShrunk = picture?.clientWidth < picture?.getAttribute("width") - 1;
  byId("zoom-hint").hidden = !isShrunk;
  byId("zoom").hidden = !picture || !(isShrunk || toFullSize);
  canvas.scrollTo(across * canvas.scrollWidth - canvas.clientWidth / 2, down * canvas.scrollHeight - canvas.clientHeight / 2);
}

function treeTitle({ page, status, trees }) {
  if (page === "formulas") return "Tree of the reading";
  return status === "valid" || !trees.length ? "Parse tree" : "Parse tree of the first answer";
}

export function showTree(number) {
  const { trees, results, tree_count: count } = shown;
  treeNumber = Math.max(0, Math.min(number, trees.length - 1));
  byId("tree-title").textContent = treeTitle(shown);
  byId("tree-number").textContent = `${treeNumber + 1} of ${count ?? trees.length}`;
  byId("stepper").hidden = trees.length < 2;
  byId("previous").disabled = treeNumber === 0;
  byId("next").disabled = treeNumber + 1 >= trees.length;
  const picture = trees.length && new DOMParser().parseFromString(trees[treeNumber], "image/svg+xml").documentElement;
  canvas.replaceChildren(picture || element("p", "hint", "Trees are drawn for inputs of up to 150 tokens that parse."));
  zoom(false);
  // Each reading of a formula has its own tree.
  byId("content").textContent = results[treeNumber]?.content ?? "";
  byId("results").querySelectorAll("button").forEach((row, rank) => (row.ariaCurrent = shown.status === "read" && rank === treeNumber));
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

export function showPictures(answer) {
  shown = answer;
  showTree(0);
  const chart = answer.chart ? chartTable(answer.chart) : element("p", "hint", "The chart is drawn for inputs of up to 40 tokens.");
  byId("chart").replaceChildren(chart);
}

byId("previous").addEventListener("click", () => showTree(treeNumber - 1));
byId("next").addEventListener("click", () => showTree(treeNumber + 1));
byId("zoom").addEventListener("click", () => zoom(!isFullSize()));
addEventListener("resize", () => isFullSize() || zoom(false));
canvas.addEventListener("click", (event) => {
  const box = event.target.closest("svg")?.getBoundingClientRect();
  if (box && !byId("zoom").hidden) zoom(!isFullSize(), (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
});
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  // At full size the arrows scroll.
  if (!step || isFullSize()) return;
  showTree(treeNumber + step);
  event.preventDefault();
});
