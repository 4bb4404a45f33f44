import { spanKey, type Span } from './source.js';

const INVALID_CODES = ['syntax', 'name', 'type', 'layer', 'unsupported', 'limit'] as const;

export type Code =
  | (typeof INVALID_CODES)[number]
  | 'linear'
  | 'mover'
  | 'blocking'
  | 'yield'
  | 'termination'
  | 'gate'
  | 'invariant'
  | 'interference'
  | 'rely'
  | 'refinement'
  | 'vacuous'
  | 'binding'
  | 'trusted'
  | 'step'
  | 'incomplete'
  | 'linearizability'
  | 'deadlock'
  | 'unreachable';

/** Another place that takes part in a failure. */
export interface Party {
  readonly span: Span;
  readonly label: string;
}

/** A heading with rows whose cells are aligned in columns. */
export interface Detail {
  readonly heading: string;
  readonly rows?: readonly (readonly string[])[];
}

export interface Diagnostic {
  readonly code: Code;
  readonly message: string;
  readonly span: Span;
  readonly parties?: readonly Party[];
  readonly details?: readonly Detail[];
  readonly help?: string;
  /** The solver gave up: the claim is neither proved nor refuted. */
  readonly undecided?: boolean;
  /** It does not count against the verdict. */
  readonly warning?: boolean;
  /** A yield before the step, at these layers, removes the fault. */
  readonly yieldAt?: { readonly low: number; readonly high: number };
}

/** Whether the code says that the input is not a program, as opposed to a program that is not proved. */
export function isInvalid(code: Code): boolean {
  return (INVALID_CODES as readonly Code[]).includes(code);
}

/** Collects the diagnostics of one pass, each once. */
export class Diagnostics {
  readonly all: Diagnostic[] = [];
  private readonly seen = new Set<string>();

  add(diagnostic: Diagnostic): void {
    const key = `${spanKey(diagnostic.span)}:${diagnostic.message}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.all.push(diagnostic);
  }

  error(code: Code, span: Span, message: string, help?: string, parties?: readonly Party[]): void {
    this.add({ code, span, message, help, parties });
  }

  get any(): boolean {
    return this.all.length > 0;
  }
}

export function inSourceOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const byPath = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
  return [...diagnostics].sort((a, b) => byPath(a.span.file.path, b.span.file.path) || a.span.start - b.span.start);
}
