// Prints the line at which acorn refuses each text, or 0 if it is a script or a module, with or without JSX.
// usage: NODE_PATH=node_modules node acorn_lines.js < one text a line, in Base64

const parser = require("acorn").Parser.extend(require("acorn-jsx")());

function refusedAt(text, sourceType) {
  try {
    parser.parse(text, { ecmaVersion: "latest", sourceType, allowReturnOutsideFunction: true });
    return 0;
  } catch (error) {
    return error.loc?.line ?? 1;
  }
}

require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const text = Buffer.from(line, "base64").toString();
  const asScript = refusedAt(text, "script");
  const asModule = asScript && refusedAt(text, "module");
  console.log(asModule && Math.max(asScript, asModule));
});
