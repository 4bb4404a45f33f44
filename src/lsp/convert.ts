// From the answers of the analysis to the types of the protocol.
import { CompletionItemKind as Item, DiagnosticSeverity, SymbolKind } from 'vscode-languageserver/node.js';
import type { CompletionItem, Diagnostic, DocumentSymbol } from 'vscode-languageserver/node.js';
import type { Candidate } from '../editor/completion.js';
import type { Heading } from '../editor/navigation.js';
import type { Problem } from '../editor/problems.js';

const KINDS: Readonly<Record<Heading['kind'] | Candidate['kind'], readonly [SymbolKind, Item]>> = {
  type: [SymbolKind.Class, Item.Class],
  datatype: [SymbolKind.Enum, Item.Enum],
  constructor: [SymbolKind.Constructor, Item.Constructor],
  field: [SymbolKind.Field, Item.Field],
  constant: [SymbolKind.Constant, Item.Constant],
  function: [SymbolKind.Function, Item.Function],
  permissions: [SymbolKind.Function, Item.Function],
  action: [SymbolKind.Event, Item.Event],
  procedure: [SymbolKind.Method, Item.Method],
  global: [SymbolKind.Variable, Item.Variable],
  input: [SymbolKind.Variable, Item.Variable],
  output: [SymbolKind.Variable, Item.Variable],
  local: [SymbolKind.Variable, Item.Variable],
  bound: [SymbolKind.Variable, Item.Variable],
  label: [SymbolKind.Key, Item.Reference],
  fact: [SymbolKind.Boolean, Item.Text],
  tactic: [SymbolKind.Operator, Item.Keyword],
  keyword: [SymbolKind.Key, Item.Keyword],
};

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};

export function diagnosticOf(problem: Problem, uriOf: (path: string) => string): Diagnostic {
  const { range, severity, code, message, related } = problem;
  const relatedInformation = related.map((site) => ({
    location: { uri: uriOf(site.path), range: site.range },
    message: site.label,
  }));
  return { range, severity: SEVERITIES[severity], code, source: 'laminar', message, relatedInformation };
}

export function symbolOf({ kind, children, ...rest }: Heading): DocumentSymbol {
  return { ...rest, kind: KINDS[kind][0], children: children.map(symbolOf) };
}

export function itemOf({ label, kind, detail }: Candidate): CompletionItem {
  return { label, kind: KINDS[kind][1], detail };
}
