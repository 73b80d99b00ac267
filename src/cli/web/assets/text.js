// Places in a text. The server counts bytes of UTF-8, and the browser units of UTF-16.

const utf8Length = (point) => (point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4);
const isLowSurrogate = (text, at) => (text.charCodeAt(at) & 0xfc00) === 0xdc00;

// Gives a function that turns the `start` and `end` of a range of `text` from bytes into units.
export function unitsOf(text) {
  const unitOfByte = [];
  let unit = 0;
  for (const character of text) {
    unitOfByte.push(...Array(utf8Length(character.codePointAt(0))).fill(unit));
    unit += character.length;
  }
  return (range) => ({ ...range, start: unitOfByte[range.start] ?? unit, end: unitOfByte[range.end] ?? unit });
}

export function edited(text, edits) {
  return edits.reduceRight((result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end), text);
}

// How many items two strings or arrays share at their start, and how many more at their end.
export function sharedEnds(before, after) {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { head, tail };
}

// The one edit that turns `before` into `after`. It cuts no character in two.
export function difference(before, after) {
  let { head, tail } = sharedEnds(before, after);
  if (head > 0 && isLowSurrogate(before, head)) head--;
  if (isLowSurrogate(before, before.length - tail)) tail--;
  return { start: head, end: before.length - tail, text: after.slice(head, after.length - tail) };
}

export const lineStart = (text, at) => text.slice(0, at).lastIndexOf("\n") + 1;
export const lineNumber = (text, at) => text.slice(0, at).split("\n").length;
