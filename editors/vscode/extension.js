// Starts `resverify lsp`, and shows the verdict on the active file in the status bar.
"use strict";

const { window, workspace, StatusBarAlignment } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const LANGUAGES = ["anf", "shape", "shy"];
const SCHEMES = ["file", "untitled"];
const ICONS = { checking: "sync~spin", verified: "pass", unknown: "question", failed: "error", invalid: "error" };

let client;

exports.activate = async (context) => {
  const settings = workspace.getConfiguration("resverify");
  client = new LanguageClient(
    "resverify",
    { command: settings.get("path"), args: ["lsp", ...settings.get("flags")] },
    {
      documentSelector: LANGUAGES.flatMap((language) => SCHEMES.map((scheme) => ({ language, scheme }))),
      initializationOptions: { status: true },
    },
  );

  const statuses = new Map();
  const item = window.createStatusBarItem(StatusBarAlignment.Left);
  const show = () => {
    const status = statuses.get(window.activeTextEditor?.document.uri.toString());
    if (!status) return item.hide();
    item.text = `$(${ICONS[status]}) ${status}`;
    item.show();
  };
  context.subscriptions.push(
    item,
    window.onDidChangeActiveTextEditor(show),
    workspace.onDidCloseTextDocument((document) => {
      statuses.delete(document.uri.toString());
      show();
    }),
    client.onNotification("resverify/status", ({ uri, status }) => {
      statuses.set(uri, status);
      show();
    }),
  );
  await client.start();
};

exports.deactivate = () => client?.stop();
