// The open documents, and the paths under which the rest of Laminar knows them.
import { extname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { TextDocuments } from 'vscode-languageserver/node.js';
import type { Subject } from '../editor/analysis.js';
import { canonicalPath, readText } from '../source/files.js';

export function filePath(uri: string): string | undefined {
  try {
    return resolve(fileURLToPath(uri));
  } catch {
    return undefined;
  }
}

export class Buffers {
  readonly documents = new TextDocuments(TextDocument);
  /** Where the imports of a buffer without a file start from. */
  root = process.cwd();

  pathOf(document: TextDocument): string {
    const { uri, languageId } = document;
    const path = filePath(uri);
    if (path) return path;
    const script =
      languageId.endsWith('proof') ||
      extname(uri).toLowerCase() === '.proof' ||
      /^\s*program\s+"/m.test(document.getText().slice(0, 4096));
    return join(this.root, `${encodeURIComponent(uri)}${script ? '.proof' : '.lam'}`);
  }

  /** The same for all the names that symbolic links give a file. */
  realPathOf(document: TextDocument): string {
    return canonicalPath(this.pathOf(document));
  }

  /** Clients compare URIs as text, so an open file keeps the client's spelling. */
  uriOf(path: string): string {
    const all = this.documents.all();
    const open =
      all.find((document) => this.pathOf(document) === resolve(path)) ??
      all.find((document) => this.realPathOf(document) === canonicalPath(path));
    return open?.uri ?? pathToFileURL(path).href;
  }

  subject(document: TextDocument): Subject {
    // Laminar drops a byte-order mark, which would shift the first line against the editor's.
    const texts = this.documents.all().map((open) => [this.pathOf(open), open.getText().replace(/^\ufeff/, ' ')]);
    return { path: this.pathOf(document), sources: Object.fromEntries(texts) };
  }

  isAsSaved(document: TextDocument): boolean {
    try {
      return readText(this.pathOf(document), true) === document.getText();
    } catch {
      return false;
    }
  }
}
