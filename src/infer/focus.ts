// Inference for one procedure, while the rest of the proof may be unfinished.
import { groupedBy } from '../core/lists.js';
import type * as ast from '../front/lam/syntax/ast.js';
import { checksOf, type Check } from './checks.js';
import type { Oracle } from './oracle.js';
import type { Formula } from './plan.js';
import type { Subject, Version } from './subject.js';

/** The procedure, and the inline procedures that are part of it. */
export function partsOf({ declarations, sites }: Subject, procedure: ast.ProcDecl): Set<ast.ProcDecl> {
  const parts = new Set([procedure]);
  for (const part of parts)
    for (const { stmt } of sites.filter((site) => site.procedure === part))
      for (const decl of declarations)
        if (decl.kind === 'proc' && decl.modifier === 'inline' && stmt.kind === 'call')
          if (decl.name.text === stmt.call.callee.text) parts.add(decl);
  return parts;
}

export interface Gains {
  /** The user's claims that fail without the formulas, and hold with them. */
  readonly mended: ReadonlySet<string>;
  /** Whether none is left. */
  readonly complete: boolean;
}

/** What the formulas do for the checks that `isOwn` selects. */
export async function gainsOf(
  version: Version,
  layer: number,
  kept: ReadonlySet<Formula>,
  isOwn: (check: Check) => boolean,
  oracle: Oracle,
): Promise<Gains> {
  const failing = async (chosen: ReadonlySet<Formula>, among?: ReadonlySet<string>): Promise<Set<string>> => {
    const goals = checksOf(version, layer, { kept: chosen }).filter(
      (check) => !check.formula && isOwn(check) && (among?.has(check.claim) ?? true),
    );
    const open = new Set<string>();
    if (await oracle.allHold(goals)) return open;
    for (const [claim, checks] of groupedBy(goals, (check) => check.claim))
      if (!(await oracle.allHold(checks))) open.add(claim);
    return open;
  };
  const before = await failing(new Set());
  const after = kept.size > 0 ? await failing(kept, before) : before;
  return { mended: new Set([...before].filter((claim) => !after.has(claim))), complete: after.size === 0 };
}
