// Small parts of the page. Users' text reaches it only as text nodes, or inside SVG that the server has escaped.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.addEventListener("click", action);
  return made;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const dismiss = () => byId("notice").replaceChildren();

// Says what has just happened, and may offer `{ label, action }` as a next step.
export function notify(message, offer) {
  const accept = () => {
    dismiss();
    offer.action();
  };
  const close = button("close", dismiss, "×");
  close.ariaLabel = "Dismiss";
  byId("notice").replaceChildren(element("span", "", message), offer ? button("offer", accept, offer.label) : "", close);
}
