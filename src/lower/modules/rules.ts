// The script of a module proves it for clients that reach its state only through its exported procedures. These rules
// make the importer such a client. docs/composition.md has the argument.
import { globalsOf, globalsTouched, globalsWritten } from '../../core/footprint.js';
import { isMain, topLayer, type Procedure, type Program, type Stmt, type Variable } from '../../core/program.js';
import { annotationsOf, assignedBy, callsOf, isGhost, operandsOf, outerStatements } from '../../core/walk.js';
import { Diagnostics, type Code } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { surfaceOf } from '../surface.js';
import { isIn, offers, type Module } from './module.js';

class Boundary {
  private readonly name: string;
  private readonly globals: ReadonlySet<Variable>;
  private readonly procedures: readonly Procedure[];
  private readonly top: number;
  /** The globals that its code changes and its actions do not mention. Its script may have hidden them. */
  private readonly unspecified: ReadonlySet<Variable>;

  constructor(
    private readonly module: Module,
    private readonly modules: readonly Module[],
    private readonly program: Program,
    private readonly diagnostics: Diagnostics,
  ) {
    this.name = module.root.path;
    this.globals = new Set(program.globals.filter((global) => isIn(module, global)));
    this.procedures = program.procedures.filter((procedure) => isIn(module, procedure));
    this.top = topLayer({ ...program, procedures: this.procedures });
    const specified = this.procedures.flatMap((one) => (offers(module, one) ? globalsTouched(one.spec.body) : []));
    const code = [...this.procedures, ...program.actions.filter((action) => isIn(module, action))];
    const changed = code.flatMap(({ body }) => globalsWritten(body ?? []));
    this.unspecified = new Set(changed.filter((global) => !specified.includes(global)));
  }

  private error(code: Code, span: Span, message: string, help?: string): void {
    const [{ span: imported }] = this.module.proofs;
    this.diagnostics.error(
      code,
      span,
      message,
      help,
      span === imported ? [] : [{ span: imported, label: 'the import' }],
    );
  }

  /** It is a library of atomic procedures, and means here what it means alone. */
  checkModule(): void {
    const { module, modules, name, program } = this;
    const others = modules.slice(0, modules.indexOf(module));
    const [{ span }] = module.proofs;
    if (surfaceOf(program).buffers)
      this.error('unsupported', span, 'on x86-TSO, a module cannot be imported `by` a script');
    for (const procedure of this.procedures) {
      const subject = `\`${procedure.name}\` of ${name}`;
      if (isMain(procedure))
        this.error(
          'type',
          procedure.span,
          `${name} has a \`main\`, so it is a whole program`,
          'move `main` to a file of its own',
        );
      if (procedure.calls && procedure.layer === this.top)
        this.error('unsupported', procedure.span, `the table of calls of ${subject} cannot be used`);
      if (
        offers(module, procedure) &&
        (procedure.spec.implicit || procedure.outputs.some(({ layers }) => layers.low > 0))
      )
        this.error(
          'type',
          procedure.span,
          `${subject} is exported, so it needs a \`refines\`, and results that are not ghost`,
          'the importer sees it as its action',
        );
    }
    for (const global of this.globals) {
      const sharer = others.find((other) => isIn(other, global));
      if (sharer)
        this.error(
          'layer',
          span,
          `${name} and ${sharer.root.path} share \`${global.name}\`, and each script takes it that nothing else runs`,
          'prove the two by one script',
        );
      if (global.linear && global.layers.high <= this.top)
        this.error(
          'unsupported',
          global.span!,
          `the importer cannot keep its permissions apart from \`${global.name}\`, which ${name} hides`,
          'widen its range',
        );
    }
  }

  private forbid(used: Iterable<Variable>, span: Span, user: string, help: string): void {
    const global = [...used].find((variable) => this.globals.has(variable));
    if (global) this.error('layer', span, `${user} \`${global.name}\`, which belongs to ${this.name}`, help);
  }

  /** At the module's own layers, nothing would check a formula against its steps. Above, only its actions are left. */
  private speaksOf(layer: number, used: readonly Variable[], span: Span): void {
    if (layer <= this.top)
      this.forbid(
        used,
        span,
        `at layer ${layer}, this cannot use`,
        `its globals can be spoken of from layer ${this.top + 1}`,
      );
    else
      this.forbid(
        used.filter((global) => this.unspecified.has(global)),
        span,
        'no exported action says what becomes of',
        'the importer knows only those actions: mention it in them, or do without it',
      );
  }

  checkImporter(): void {
    const { modules, program } = this;
    // Another module has none of its globals, and its own script answers for it.
    const outside = <Item extends { readonly span: Span }>(items: readonly Item[]): Item[] =>
      items.filter((item) => !modules.some((module) => isIn(module, item)));
    const importers = outside(program.procedures);
    for (const { formula, layers, span } of [
      ...outside([...program.invariants, ...program.relies]),
      ...importers.flatMap(annotationsOf),
    ])
      this.speaksOf(layers.low, globalsOf(formula), span);
    for (const { formula, span } of outside(surfaceOf(program).guards))
      this.forbid(globalsOf(formula), span, 'a guard cannot read', 'guard it by a lock of its own');
    for (const procedure of importers) {
      this.speaksOf(procedure.layer, [...globalsTouched(procedure.spec.body), ...procedure.modifies], procedure.span);
      for (const stmt of outerStatements(procedure.body ?? [])) this.statement(stmt, procedure);
    }
  }

  private statement(stmt: Stmt, caller: Procedure): void {
    const { module, name, top } = this;
    const { span } = stmt;
    const help = 'its script takes it that only its exported procedures touch that. Call one of them';
    if (isGhost(stmt)) {
      this.speaksOf(caller.layer, globalsTouched([stmt]), span);
      return this.forbid(globalsWritten([stmt]), span, 'ghost code cannot write', help);
    }
    const actions = callsOf(stmt).flatMap(({ callee }) =>
      callee.kind === 'action' ? globalsTouched(callee.body) : [],
    );
    const own =
      stmt.kind === 'atomic' ? globalsTouched([stmt]) : [...operandsOf(stmt).flatMap(globalsOf), ...assignedBy(stmt)];
    this.forbid([...own, ...actions], span, 'this step accesses', help);
    for (const { callee } of callsOf(stmt)) {
      if (callee.kind === 'action' || !isIn(module, callee)) continue;
      if (!this.modules.some((other) => offers(other, callee)))
        this.error(
          'layer',
          span,
          `\`${callee.name}\` belongs to ${name}, which does not export it`,
          'its script takes it that nothing else calls it',
        );
      else if (offers(module, callee) && caller.layer <= top)
        this.error(
          'layer',
          span,
          `\`${caller.name}\` has layer ${caller.layer}, and ${name} ends at layer ${top}`,
          `write \`${caller.name}@${top + 1}\`: an importer stands above the module`,
        );
    }
  }
}

export function checkModules(program: Program, modules: readonly Module[], diagnostics: Diagnostics): void {
  for (const module of modules) {
    const boundary = new Boundary(module, modules, program, diagnostics);
    boundary.checkModule();
    boundary.checkImporter();
  }
}
