// Starts `laminar lsp` for programs and proof scripts.
const { workspace } = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

let client;

exports.activate = () => {
  const command = workspace.getConfiguration('laminar').get('path');
  const documentSelector = ['laminar', 'laminar-proof'].flatMap((language) =>
    ['file', 'untitled'].map((scheme) => ({ scheme, language })),
  );
  client = new LanguageClient('laminar', 'Laminar', { command, args: ['lsp'] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
