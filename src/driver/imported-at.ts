// A finding that lies wholly in a library still needs a line of the user's own, for an annotation to stand on.
import { loadSources, readSource, type Import, type Overlay } from '../front/lam/syntax/load.js';
import { isOwn } from '../report/annotation.js';
import { placeOf, type Finding } from '../report/finding.js';
import { fileOf, nameOfFile } from '../report/library.js';
import type { FileReport } from '../report/report.js';
import { Diagnostics } from '../source/diagnostic.js';
import { extensionOf } from './open.js';
import { openScript } from './script.js';

function importsUnder(path: string, sources?: Overlay): readonly Import[] {
  try {
    const program = extensionOf(path) === '.proof' ? openScript(path, { sources }).programPath : path;
    const root = readSource(program, new Diagnostics(), sources);
    return root ? loadSources(root, new Diagnostics(), sources).imports : [];
  } catch {
    // The annotation then stands at the start of the file.
    return [];
  }
}

export function withImportsNamed(file: FileReport, sources?: Overlay): FileReport {
  const isStray = (finding: Finding): boolean => ![finding, ...finding.parties].some(isOwn);
  if (!isOwn(nameOfFile(file.path)) || !file.diagnostics.some(isStray)) return file;
  const imports = importsUnder(file.path, sources);
  const named = (finding: Finding): Finding => {
    const reached = new Set([fileOf(finding)]);
    for (const path of reached) {
      for (const { span } of imports.filter((one) => one.file.path === path)) {
        if (isOwn(nameOfFile(span.file.path))) return { ...finding, importedAt: placeOf(span) };
        reached.add(span.file.path);
      }
    }
    return finding;
  };
  return { ...file, diagnostics: file.diagnostics.map((finding) => (isStray(finding) ? named(finding) : finding)) };
}
