// The language server: it connects each message of the protocol to the analysis.
import { setTimeout as pause } from 'node:timers/promises';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import {
  CodeActionKind,
  DidChangeWatchedFilesNotification,
  TextDocumentSyncKind,
  type Connection,
  type ServerCapabilities,
  type TextDocumentIdentifier,
} from 'vscode-languageserver/node.js';
import type { SolverOptions } from '../solver/pool.js';
import { Buffers, filePath } from './buffers.js';
import { Checker } from './checker.js';
import { diagnosticOf, itemOf, symbolOf } from './convert.js';
import { POLL_MS } from './disk.js';
import { LifeCycle } from './life-cycle.js';
import { Thread } from './thread.js';

/** How long a hover waits for the solver. The work goes on, for the next hover. */
const PATIENCE_MS = 1500;

const CAPABILITIES: ServerCapabilities = {
  positionEncoding: 'utf-16',
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  definitionProvider: true,
  documentSymbolProvider: true,
  completionProvider: { triggerCharacters: ['.'] },
  documentFormattingProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
};

function ifSoon(answer: Promise<readonly string[]>, otherwise: string): Promise<readonly string[]> {
  return Promise.race([answer.catch(() => []), pause(PATIENCE_MS, [otherwise])]);
}

function followDocuments(connection: Connection, buffers: Buffers, checker: Checker): void {
  const { documents } = buffers;
  // Opening a document is also reported as a change.
  const opening = new Set<string>();
  documents.onDidOpen(({ document }) => opening.add(document.uri));
  documents.onDidChangeContent(({ document }) => {
    const opened = opening.delete(document.uri);
    checker.check(document, opened);
    if (!opened || !buffers.isAsSaved(document)) checker.checkReaders(document, opened);
  });
  documents.onDidSave(({ document }) => {
    checker.check(document, true);
    checker.checkReaders(document, true);
  });
  documents.onDidClose(({ document }) => {
    checker.forget(document);
    if (!buffers.isAsSaved(document)) checker.checkReaders(document, true);
  });
  // A client that does watch files only makes it sooner.
  connection.onDidChangeWatchedFiles(() => checker.followDisk());
  setInterval(() => checker.followDisk(), POLL_MS).unref();
  documents.listen(connection);
}

function answerRequests(connection: Connection, buffers: Buffers, checker: Checker, quick: Thread): void {
  /** A failure of the analysis goes to the log, because editors interrupt the user for a failed request. */
  const about =
    <Params extends { textDocument: TextDocumentIdentifier }, Result>(
      answer: (document: TextDocument, params: Params) => Promise<Result>,
    ) =>
    async (params: Params): Promise<Result | null> => {
      const document = buffers.documents.get(params.textDocument.uri);
      try {
        return document ? await answer(document, params) : null;
      } catch (error) {
        connection.console.error(String(error));
        return null;
      }
    };

  connection.onHover(
    about(async (document, { position }) => {
      const { version } = document;
      const found = await quick.call('hover', [buffers.subject(document), document.offsetAt(position)]);
      if (!found || document.version !== version) return null;
      const { range, paragraphs, known = [], infer, tactic = -1 } = found;
      const solved = infer
        ? await ifSoon(checker.moverOf(document, infer), 'The mover type is still being inferred.')
        : tactic >= 0
          ? await ifSoon(checker.stepOf(document, tactic), 'The script is still being replayed.')
          : [];
      const value = [...paragraphs, ...solved, ...known].join('\n\n');
      return value ? { range, contents: { kind: 'markdown' as const, value } } : null;
    }),
  );
  connection.onDefinition(
    about(async (document, { position }) => {
      const site = await quick.call('definition', [buffers.subject(document), document.offsetAt(position)]);
      return site ? { uri: buffers.uriOf(site.path), range: site.range } : null;
    }),
  );
  connection.onDocumentSymbol(
    about(async (document) => (await quick.call('outline', [buffers.subject(document)])).map(symbolOf)),
  );
  connection.onCompletion(
    about(async (document, { position }) =>
      (await quick.call('completion', [buffers.subject(document), document.offsetAt(position)])).map(itemOf),
    ),
  );
  connection.onDocumentFormatting(
    about(async (document) => {
      const [text, { version }] = [document.getText(), document];
      const newText = await quick.call('formatted', [buffers.subject(document)]);
      if (newText === undefined || document.version !== version) return null;
      const start = text.startsWith('\ufeff') ? 1 : 0;
      const range = { start: document.positionAt(start), end: document.positionAt(text.length) };
      return newText === text.slice(start) ? [] : [{ range, newText }];
    }),
  );
  connection.onCodeAction(
    about(async (document, { range: { start, end } }) =>
      checker.problemsOf(document).flatMap((problem) => {
        const { fix, range } = problem;
        if (!fix || range.end.line < start.line || end.line < range.start.line) return [];
        return {
          title: fix.title,
          kind: CodeActionKind.QuickFix,
          isPreferred: true,
          diagnostics: [diagnosticOf(problem, (path) => buffers.uriOf(path))],
          edit: { changes: { [document.uri]: [...fix.edits] } },
        };
      }),
    ),
  );
}

/** Serves one client on standard input and output. The process ends on `exit`, or when the input does. */
export function serve(options: SolverOptions, version: string): void {
  const life = new LifeCycle(process.stdin, process.stdout);
  const { connection } = life;
  const buffers = new Buffers();
  const [quick, proving] = [new Thread(options), new Thread(options)];
  const checker = new Checker(connection, buffers, quick, proving);
  let watches = false;
  connection.onInitialize(({ workspaceFolders, rootUri, capabilities }) => {
    buffers.root = filePath(workspaceFolders?.[0]?.uri ?? rootUri ?? '') ?? buffers.root;
    watches = Boolean(capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration);
    life.phase = 'serving';
    return { capabilities: CAPABILITIES, serverInfo: { name: 'laminar', version } };
  });
  connection.onInitialized(() => {
    const watchers = [{ globPattern: '**/*.{lam,proof}' }];
    if (watches) void connection.client.register(DidChangeWatchedFilesNotification.type, { watchers });
  });
  connection.onShutdown(() => {
    life.phase = 'shut down';
    checker.stop();
  });
  followDocuments(connection, buffers, checker);
  answerRequests(connection, buffers, checker, quick);
  process.on('exit', () => proving.close());
  // A client that refuses a request, or a message that cannot be sent, is no reason to stop.
  process.on('unhandledRejection', (error) => process.stderr.write(`laminar: ${String(error)}\n`));
  connection.listen();
}
