// Runs `gramend lsp` for the documents that the settings name.

const { execFile } = require("node:child_process");
const os = require("node:os");
const path = require("node:path");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

// Other schemes hold texts that cannot be edited, such as the old side of a diff.
const SCHEMES = ["file", "untitled", "vscode-notebook-cell"];
const PROBE_TIME_LIMIT_MS = 10_000;

let client;
let outputChannel;
// Starts and stops run one after another, so that there is never a second server.
let lastChange = Promise.resolve();

function commandOf(setting) {
  const given = setting.trim() || "gramend";
  if (/^~[/\\]/.test(given)) return path.join(os.homedir(), given.slice(1));
  if (path.basename(given) === given) return given;
  return path.resolve(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "", given);
}

// Why the command cannot serve, if it cannot. The client's own message would only say that a connection failed.
async function faultOf(command) {
  try {
    const { stdout } = await promisify(execFile)(command, ["--version"], { timeout: PROBE_TIME_LIMIT_MS });
    return stdout.startsWith("gramend ") ? undefined : "is not gramend";
  } catch (error) {
    return error.code === "ENOENT" ? "was not found" : `does not run (${error.message.trim()})`;
  }
}

async function complain(command, fault) {
  const message = `The binary "${command}" ${fault}. Install gramend, or say where it is in the setting gramend.path.`;
  const choice = await vscode.window.showErrorMessage(message, "Open Settings", "Try Again");
  if (choice === "Open Settings") vscode.commands.executeCommand("workbench.action.openSettings", "gramend.path");
  if (choice === "Try Again") restart();
}

async function start() {
  const settings = vscode.workspace.getConfiguration("gramend");
  const command = commandOf(settings.get("path"));
  const fault = await faultOf(command);
  // The message may stay open for ever, so it is not awaited.
  if (fault) return void complain(command, fault);
  const documentSelector = [
    ...settings.get("languages").flatMap((language) => SCHEMES.map((scheme) => ({ scheme, language }))),
    ...settings.get("files").map((pattern) => ({ scheme: "file", pattern })),
  ];
  client = new LanguageClient("gramend", { command, args: ["lsp"] }, { documentSelector, outputChannel });
  await client.start();
}

async function stop() {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.dispose();
}

function restart() {
  lastChange = lastChange
    .then(stop)
    .then(start)
    .catch((error) => void vscode.window.showErrorMessage(`gramend did not start: ${error.message}`));
  return lastChange;
}

exports.activate = (context) => {
  outputChannel = vscode.window.createOutputChannel("gramend");
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("gramend.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("gramend") && restart()),
  );
  return restart();
};

exports.deactivate = () => lastChange.then(stop);
