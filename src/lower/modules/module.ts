import type { Procedure } from '../../core/program.js';
import { SourceFile, type Span } from '../../source/source.js';

/** A file that a script proves, with all that it imports. */
export interface Module {
  readonly root: SourceFile;
  readonly files: ReadonlySet<SourceFile>;
  /** Those of the files that lie in a module of its own. It does not export their procedures again. */
  readonly nested: ReadonlySet<SourceFile>;
  /** The scripts that are said to prove it, each with the `import` that says so. */
  readonly proofs: readonly { readonly path: string; readonly span: Span }[];
}

export function isIn({ files }: Module, { span }: { readonly span?: Span }): boolean {
  return span !== undefined && files.has(span.file);
}

/** Whether its script shows the procedure to act as its specification for any client. */
export function offers(module: Module, procedure: Procedure): boolean {
  return isIn(module, procedure) && procedure.exported && !module.nested.has(procedure.span.file);
}
