// The file that annotations are inferred for, and the typed program that it becomes under a plan.
import type { Procedure, Program, Stmt } from '../core/program.js';
import { mapBodies } from '../core/walk.js';
import { readProgram } from '../front/lam/read.js';
import type * as ast from '../front/lam/syntax/ast.js';
import type { Overlay, Sources } from '../front/lam/syntax/load.js';
import type { Module } from '../lower/modules/module.js';
import { Diagnostics } from '../source/diagnostic.js';
import { encloses, type Span } from '../source/source.js';
import { annotate, type Annotated, type Formula, type Plan } from './plan.js';
import { sitesOf, type Site } from './sites.js';

export interface Version {
  readonly plan: Plan;
  readonly annotated: Annotated;
  readonly program: Program;
  readonly modules: readonly Module[];
  /** Those of the user's claims that are to be proved. By default, all. */
  readonly goals?: ReadonlySet<string>;
}

export class Subject {
  /** Those of the file itself: an imported file is never changed. */
  readonly declarations: readonly ast.Decl[];
  readonly sites: readonly Site[];
  private readonly existing: ReadonlyMap<number, Site>;

  constructor(
    private readonly sources: Sources,
    private readonly overlay?: Overlay,
  ) {
    this.declarations = sources.declarations.filter(({ span }) => span.file === sources.root);
    this.sites = this.declarations.flatMap((decl) => (decl.kind === 'proc' ? sitesOf(decl) : []));
    const written = this.sites.filter(({ place }) => place === 'yield' || place === 'loop');
    this.existing = new Map(written.map((site) => [site.stmt.span.start, site]));
  }

  /** A formula that is not well formed where it stands is left out of the plan. Any other fault gives nothing. */
  under(plan: Plan, tidy = false): Version | undefined {
    const annotated = annotate(this.sources.root, this.declarations, plan, tidy);
    const diagnostics = new Diagnostics();
    const { result } = readProgram(annotated.file, diagnostics, this.overlay);
    if (result && !diagnostics.any) return { plan, annotated, program: result.program, modules: result.modules };
    const faulty = new Set(diagnostics.all.map(({ span }) => annotated.itemAt(span)));
    const formulas = plan.formulas.filter((formula) => !faulty.has(formula));
    return formulas.length < plan.formulas.length ? this.under({ ...plan, formulas }, tidy) : undefined;
  }

  /** With the yields without which the file is not even well formed: a loop that has a `linearize` must have one. */
  get least(): Plan {
    const within = ({ span }: ast.Stmt, kind: ast.Stmt['kind']): boolean =>
      this.sites.some(({ stmt }) => stmt.kind === kind && encloses(span, stmt.span));
    const ends = this.sites.filter(
      ({ place, stmt }) => place === 'end' && within(stmt, 'linearize') && !within(stmt, 'yield'),
    );
    return { guards: new Map(), yields: new Map(ends.map((site) => [site, 'yield'])), formulas: [] };
  }

  /** The site of a yield, a loop or a marker. */
  siteAt({ annotated }: Version, span: Span): Site | undefined {
    if (span.file !== annotated.file) return undefined;
    const { offset, item } = annotated.origin(span.start);
    return item ? ('place' in item ? item : item.site) : this.existing.get(offset);
  }
}

export function formulaAt({ annotated }: Version, span: Span): Formula | undefined {
  const item = annotated.itemAt(span);
  return item && 'text' in item ? item : undefined;
}

/** The same program, with each statement of a procedure changed. */
export function mapStatements(program: Program, change: (stmt: Stmt, procedure: Procedure) => Stmt): Program {
  const copies = new Map(program.procedures.map((procedure) => [procedure, { ...procedure }]));
  const relink = <Call extends { callee: unknown }>(call: Call): Call => ({
    ...call,
    callee: copies.get(call.callee as Procedure) ?? call.callee,
  });
  for (const [procedure, copy] of copies) {
    const rewrite = (body: readonly Stmt[]): Stmt[] =>
      body.map((stmt) => {
        if (stmt.kind === 'call' || stmt.kind === 'async') return { ...stmt, call: relink(stmt.call) };
        if (stmt.kind === 'par') return { ...stmt, arms: stmt.arms.map(relink) };
        return stmt.kind === 'atomic' || stmt.kind === 'ghost' ? stmt : change(mapBodies(stmt, rewrite), procedure);
      });
    copy.body = procedure.body && rewrite(procedure.body);
  }
  return { ...program, procedures: [...copies.values()] };
}
