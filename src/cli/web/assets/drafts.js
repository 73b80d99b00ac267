// What the user has typed, kept in the browser.
//
// A draft is everything that a query is made of. Each example has its own, and so has each link that was opened, so
// that neither the menu nor a link overwrites a text. Each is stored under its own key, so that tabs do not either.

import { byId } from "./dom.js";

export const DEFAULTS = { language: "", input: "", grammar: "", functions: "", variables: "", engine: "auto", solver: "varisat", radius: "" };
const DRAFT = "gramend.1.draft.";
const LAST = "gramend.1.last.";
const LINK = "link.";
// A page opens on its first example, unless another is named here.
const OPENING = { grammars: "grammars.Arithmetic: repairs" };

// What the browser has refused to store lasts until the page is left.
const unsaved = new Map();

function read(key) {
  if (unsaved.has(key)) return unsaved.get(key);
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

function write(key, value) {
  try {
    if (value === null) localStorage.removeItem(key);
    else localStorage.setItem(key, JSON.stringify(value));
    unsaved.delete(key);
  } catch {
    unsaved.set(key, value);
  }
  byId("unsaved").hidden = unsaved.size === 0;
}

function storedKeys() {
  try {
    return [...new Set([...Object.keys(localStorage), ...unsaved.keys()])];
  } catch {
    return [...unsaved.keys()];
  }
}

const isSame = (first, second) => ["page", ...Object.keys(DEFAULTS)].every((field) => first[field] === second[field]);

export class Drafts {
  #examples;

  constructor(examples) {
    // The grammar of a built-in language is no part of a draft.
    const draft = ({ grammar, ...example }) => ({
      ...DEFAULTS,
      ...example,
      id: `${example.page}.${example.name}`,
      grammar: example.page === "grammars" ? grammar : "",
    });
    this.#examples = examples.map(draft);
  }

  #links() {
    const links = storedKeys().filter((key) => key.startsWith(DRAFT + LINK)).map(read).filter(Boolean);
    return links.sort((first, second) => first.linkNumber - second.linkNumber);
  }

  // The drafts of a page, in the order of its menu.
  on(page) {
    const drafts = this.#examples.map((example) => read(DRAFT + example.id) ?? { ...example });
    return [...drafts, ...this.#links()].filter((draft) => draft.page === page);
  }

  lastOn(page) {
    const drafts = this.on(page);
    const last = read(LAST + page) ?? OPENING[page];
    return drafts.find((draft) => draft.id === last) ?? drafts[0];
  }

  markAsLast(draft) {
    write(LAST + draft.page, draft.id);
  }

  exampleOf(draft) {
    return this.#examples.find((example) => example.id === draft.id);
  }

  isOwn(draft) {
    const example = this.exampleOf(draft);
    return !example || !isSame(draft, example);
  }

  save(draft) {
    write(DRAFT + draft.id, this.isOwn(draft) ? draft : null);
  }

  discard(draft) {
    write(DRAFT + draft.id, null);
  }

  // The draft for what a link holds: one that is just the same, or a new one.
  adopt(linked) {
    const same = this.on(linked.page).find((draft) => isSame(draft, linked));
    if (same) return same;
    const linkNumber = (this.#links().at(-1)?.linkNumber ?? 0) + 1;
    const title = this.#examples.find(({ page, language }) => page === "repair" && language === linked.language)?.name;
    const draft = { ...linked, id: LINK + linkNumber, linkNumber, name: `Link ${linkNumber}${title ? `: ${title}` : ""}` };
    this.save(draft);
    return draft;
  }

  // Calls back with the id of each draft that another tab changes.
  watch(onChange) {
    addEventListener("storage", ({ key }) => key?.startsWith(DRAFT) && onChange(key.slice(DRAFT.length)));
  }
}
