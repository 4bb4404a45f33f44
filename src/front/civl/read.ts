// Reads Civl's dialect of Boogie 2.4.1 into the typed program. docs/civl.md says how the two correspond.
import { ref } from '../../core/build.js';
import type { Conventions } from '../../core/conventions.js';
import { checkLinearity } from '../../core/linearity.js';
import type { Assumption, Procedure, Program, Variable } from '../../core/program.js';
import { validate } from '../../core/validate/program.js';
import { annotationsOf } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import type { SourceFile } from '../../source/source.js';
import { attempt, refuse } from '../lam/elaborate/scope.js';
import { rangeOf, refuseNewerDeclarations } from './attributes.js';
import { attribute, flagged, type Implementation, type Module } from './boogie/ast.js';
import { unsupported } from './boogie/cursor.js';
import { parseBoogie } from './boogie/parser.js';
import { Theory } from './boogie/theory.js';
import { Table } from './boogie/types.js';
import { checkBrackets } from './brackets.js';
import { linkSpecification, Signatures, type Callee } from './callables.js';
import { Collectors } from './collectors.js';
import { define } from './definitions.js';
import { checkRules } from './rules.js';
import { closeInlineProcedures, settleModifies } from './sequential.js';
import { trustedBy } from './trusted.js';
import { addWitness } from './witnesses.js';

const CONVENTIONS: Conventions = {
  hasInitialState: false,
  checksEveryLayer: false,
  yieldsAtBoundaries: false,
  yieldsAtLoopHeads: false,
  runsChildrenInPlace: true,
  blocksAfterReads: true,
  trustsPrimitives: true,
};

interface Read {
  readonly program: Program;
  readonly trusted: readonly Assumption[];
}

/** Each stage goes through all its items, and runs only if those before it found nothing. */
function lower(module: Module, file: SourceFile, diagnostics: Diagnostics): Read | undefined {
  const each = <Item>(items: Iterable<Item>, work: (item: Item) => unknown): void => {
    if (!diagnostics.any) for (const item of items) attempt(diagnostics, () => work(item));
  };
  const once = (work: () => unknown): void => each([undefined], work);
  const theory = new Theory(module, diagnostics);
  const collectors = new Collectors();
  const signatures = new Signatures(theory, collectors);
  const globals: Variable[] = [];
  const implementations = new Map<string, Implementation>();
  const callees = new Table<Callee>('procedure');

  each(theory.funcs, ([declaration, func]) => {
    const mark = attribute(declaration, 'linear');
    if (mark) collectors.add(func, mark);
  });
  each(module.globals, (binding) => {
    globals.push(signatures.variable(binding, 'global', rangeOf(binding)));
    theory.values.declare(binding.name, ref(globals.at(-1)!));
  });
  once(() => theory.define((declaration) => flagged(declaration, 'witness') || flagged(declaration, 'linear')));
  each(module.implementations, (implementation) => {
    const { name, span } = implementation;
    if (implementations.has(name.text)) unsupported(span, 'several implementations of one procedure');
    implementations.set(name.text, implementation);
  });
  each(module.procedures, (declaration) =>
    callees.declare(declaration.name, signatures.declare(declaration, implementations.get(declaration.name.text))),
  );
  each(module.implementations, ({ name }) => callees.find(name));
  const all = [...callees.values()];
  each(all, (callee) => linkSpecification(callee, callees));
  each(theory.funcs, ([{ attributes }, func]) => {
    for (const mark of attributes) if (mark.name === 'witness') addWitness(func, mark, theory.values, callees);
  });
  each(all, (callee) => define(callee, { expressions: theory.expressions, signatures, callees, diagnostics }));
  once(() => settleModifies(all, theory.values, diagnostics));
  once(() => closeInlineProcedures(all, diagnostics));
  once(() => checkRules(all, diagnostics));
  if (diagnostics.any) return undefined;

  const proceduresOf = (kind: Callee['kind']): Procedure[] =>
    all.flatMap((callee) => (callee.kind === kind && callee.value.kind === 'procedure' ? [callee.value] : []));
  const [procedures, sequential] = [proceduresOf('yielding'), proceduresOf('sequential')];
  const claimed = procedures.flatMap(annotationsOf).map(({ layers }) => layers.low);
  const layers = [...new Set([...procedures.map(({ layer }) => layer), ...claimed])];
  for (const procedure of procedures) checkBrackets(procedure, layers, diagnostics);
  checkLinearity({ procedures: [...procedures, ...sequential] }, diagnostics);
  const program: Program = {
    span: file.span(0),
    types: [...theory.types.instances.values()],
    functions: [...theory.constants, ...theory.funcs.values()],
    axioms: theory.axioms,
    globals,
    init: [],
    invariants: [],
    relies: [],
    actions: all.flatMap(({ value }) => (value.kind === 'action' ? [value] : [])),
    procedures: [...procedures, ...sequential],
    conventions: CONVENTIONS,
  };
  return { program, trusted: trustedBy(all, globals) };
}

/** Nothing, if there are diagnostics. */
export function readCivl(file: SourceFile, diagnostics: Diagnostics): Read | undefined {
  const read = attempt(diagnostics, () => {
    const module = parseBoogie(file);
    if (Object.values(module).every((declarations: unknown[]) => declarations.length === 0))
      refuse('syntax', file.span(0), `${file.path} is empty: it declares nothing`);
    refuseNewerDeclarations(module);
    return lower(module, file, diagnostics);
  });
  if (diagnostics.any || !read) return undefined;
  validate(read.program, 'reading the .bpl file', { compoundSteps: true });
  return read;
}
