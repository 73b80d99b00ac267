// A draft as the fragment of an address, which browsers send to no server.

import { byId } from "./dom.js";
import { DEFAULTS } from "./drafts.js";

export function linkTo(draft) {
  const fields = Object.keys(DEFAULTS).filter((field) => field === "input" || draft[field] !== DEFAULTS[field]);
  const fragment = new URLSearchParams([["page", draft.page], ...fields.map((field) => [field, draft[field]])]);
  return `${location.origin}/#${fragment}`;
}

// The page that the address names, and the draft that it holds, if it does. A link may lack fields, or be hand-made.
export function readAddress(examples) {
  const fields = new URLSearchParams(location.hash.slice(1));
  const page = fields.get("page") ?? "repair";
  const languages = examples.filter((example) => example.page === page).map((example) => example.language);
  if (!languages.length) return { page: "repair", complaint: "The link names a page that this playground lacks." };
  if (!fields.has("input")) return { page };
  const linked = { page };
  for (const [field, usual] of Object.entries(DEFAULTS)) {
    // A text area has no other line end.
    linked[field] = (fields.get(field) ?? usual).replace(/\r\n?/g, "\n");
  }
  for (const field of ["engine", "solver", "radius"]) {
    if (![...byId(field).options].some((option) => option.value === linked[field])) linked[field] = DEFAULTS[field];
  }
  linked.language ||= languages[0];
  if (!languages.includes(linked.language)) return { page, complaint: "The link names a language that this page lacks." };
  return { page, linked };
}
