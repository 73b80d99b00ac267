// The playground: opens drafts, asks the server about them, and applies its answers.

import { showAnswers } from "./answers.js";
import { byId, dismiss, notify } from "./dom.js";
import { Drafts } from "./drafts.js";
import { Editor } from "./editor.js";
import { linkTo, readAddress } from "./link.js";
import { showPictures, showTree } from "./pictures.js";
import { unitsOf } from "./text.js";

const TYPING_PAUSE_MS = 80;
const SETTINGS = ["functions", "variables", "engine", "solver", "radius"];
const NOTHING = { results: [], trees: [], warnings: [], diagnostics: [], underlines: [] };

const examples = await (await fetch("/api/examples")).json();
const drafts = new Drafts(examples);
const input = new Editor(byId("input"), changed);
const grammar = new Editor(byId("grammar"), changed);

let draft;
let shown = NOTHING;
let timer;
// One query runs at a time. What is typed meanwhile makes it stale, and is asked next.
let isAsking = false;
let isStale = false;

function changed() {
  draft.input = input.text;
  for (const id of SETTINGS) draft[id] = byId(id).value;
  if (draft.page === "grammars") Object.assign(draft, { grammar: grammar.text, language: byId("language").value });
  drafts.save(draft);
  refresh();
}

function refresh() {
  dismiss();
  byId("link").hidden = true;
  byId("reset").disabled = !drafts.isOwn(draft);
  byId("answer-pane").ariaBusy = isStale = true;
  clearTimeout(timer);
  timer = setTimeout(ask, TYPING_PAUSE_MS);
}

async function ask() {
  if (isAsking) return;
  [isAsking, isStale] = [true, false];
  // Half of a character is not JSON to the server. Its replacement has the same length.
  const query = JSON.stringify({ ...draft, radius: Number(draft.radius) || null }, (_, value) => value?.toWellFormed?.() ?? value);
  const answer = await fetch("/api/query", { method: "POST", body: query })
    .then((reply) => reply.json())
    .catch(() => ({ status: "error", message: "The server does not answer. Is gramend serve still running?" }));
  isAsking = false;
  if (isStale) return ask();
  show({ ...NOTHING, ...answer, page: draft.page, input: input.text });
}

function show(answer) {
  const inUnits = unitsOf(answer.input);
  const fixInUnits = (fix) => ({ ...fix, edits: fix.edits.map(inUnits) });
  const diagnostics = answer.diagnostics.map((error) => ({ ...inUnits(error), fixes: error.fixes.map(fixInUnits) }));
  shown = { ...answer, diagnostics };
  input.underline([...diagnostics, ...answer.underlines.map(inUnits)]);
  showAnswers(shown, { apply, choose, goTo: (range) => input.goTo(range) });
  showPictures(shown);
  byId("answer-pane").ariaBusy = false;
}

function replaceInput(text) {
  input.replace(text);
  // A tap on a button should not bring up a phone's keyboard.
  if (matchMedia("(pointer: coarse)").matches) byId("input").blur();
}

function replaceAndOfferUndo(text, message) {
  const before = input.text;
  replaceInput(text);
  notify(message, { label: "Undo", action: () => replaceInput(before) });
}

function apply(text) {
  if (!isStale && !isAsking) replaceAndOfferUndo(text, "Applied.");
}

// A reading of a formula has no text to apply, so it is drawn.
function choose(rank) {
  const result = shown.results[rank];
  if (result?.text !== undefined) apply(result.text);
  else if (result) showTree(rank);
}

function openPage(page) {
  for (const part of document.querySelectorAll("[data-on]")) part.hidden = !part.dataset.on.split(" ").includes(page);
  for (const tab of document.querySelectorAll("nav a")) tab.ariaCurrent = tab.dataset.page === page ? "page" : null;
  document.body.className = page;
  byId("grammar-pane").open = byId("chart-pane").open = page === "grammars";
}

function open(chosen) {
  if (chosen.page !== draft?.page) openPage(chosen.page);
  draft = chosen;
  drafts.markAsLast(draft);
  // A link's text leaves the address, or a reload would bring it back over later edits.
  history.replaceState({ id: draft.id }, "", `#page=${draft.page}`);
  byId("example").replaceChildren(...drafts.on(draft.page).map(({ name, id }) => new Option(name, id, false, id === draft.id)));
  byId("reset").textContent = drafts.exampleOf(draft) ? "Reset" : "Discard";
  for (const id of [...SETTINGS, "language"]) byId(id).value = draft[id];
  input.load(draft.input);
  if (draft.page === "grammars") grammar.load(draft.grammar);
  else grammar.load(examples.find(({ language }) => language === draft.language).grammar, { readOnly: true });
  refresh();
}

const draftOf = (page, id) => drafts.on(page).find((other) => other.id === id) ?? drafts.lastOn(page);

function openAddress() {
  const { page, linked, complaint } = readAddress(examples);
  open(linked ? drafts.adopt(linked) : draftOf(page, history.state?.id));
  if (complaint) notify(complaint);
  else if (linked && draft.linkNumber) notify(`Opened as “${draft.name}”. Your other texts are in the menu.`);
}

function openFromMenu() {
  const left = draft;
  open(draftOf(draft.page, byId("example").value));
  if (left.input === drafts.exampleOf(left)?.input || left.input === draft.input) return;
  const bring = () => replaceAndOfferUndo(left.input, "Copied here.");
  notify(`Your text is kept under “${left.name}”.`, { label: "Use it here", action: bring });
}

function reset() {
  const discarded = draft;
  drafts.discard(discarded);
  open(draftOf(discarded.page, discarded.id));
  const restore = () => {
    drafts.save(discarded);
    open(discarded);
  };
  notify(drafts.exampleOf(discarded) ? "The example is back." : "Discarded.", { label: "Undo", action: restore });
}

async function share() {
  const field = Object.assign(byId("link"), { value: linkTo(draft), hidden: false });
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    notify("The link is copied.");
  } catch {
    notify("The link is selected, for you to copy.");
  }
}

document.addEventListener("keydown", (event) => {
  const digit = /^Digit([1-9])$/.exec(event.code)?.[1];
  // On a Mac, Option with a digit types a character such as `#` or `[`.
  const isTyping = navigator.platform.startsWith("Mac") && event.target.matches("textarea, input");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) choose(0);
  else if (digit && event.altKey && !event.ctrlKey && !isTyping && shown.results[digit - 1]) choose(digit - 1);
  else return;
  event.preventDefault();
});
for (const id of [...SETTINGS, "language"]) byId(id).addEventListener(byId(id).options ? "change" : "input", changed);
for (const tab of document.querySelectorAll("nav a")) tab.hidden = !examples.some(({ page }) => page === tab.dataset.page);
byId("example").addEventListener("change", openFromMenu);
byId("repair-all").addEventListener("click", () => choose(0));
byId("reset").addEventListener("click", reset);
byId("share").addEventListener("click", share);
addEventListener("hashchange", openAddress);
drafts.watch((id) => id === draft.id && open(draftOf(draft.page, id)));
openAddress();
