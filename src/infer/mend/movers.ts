// Looks for gates under which an action has the mover type that it declares.
import { and } from '../../core/build.js';
import { globalsOf } from '../../core/footprint.js';
import { printExpr } from '../../core/print/expression.js';
import type { Action, Expr } from '../../core/program.js';
import type { Step } from '../../logic/action.js';
import { LayerMovers } from '../../rules/layers/layer-movers.js';
import { distinctLayers, Layer } from '../../rules/layers/layer.js';
import type { MoverObligation } from '../../rules/movers/table.js';
import { movesTo } from '../../rules/movers/types.js';
import { conjunctsIn, distinct, instancesOf, isOwnership, isSimple, patternsOf } from './candidates.js';
import { assess, isLegal, type Setting, type Suggestion } from './consequences.js';
import { canWrite, edited, type Edit } from './edit.js';

/** Steps are made anew for each edit, so they go by their place. */
function isSame(a: Step, b: Step): boolean {
  return a.name === b.name && a.span === b.span;
}

class GateSearch {
  constructor(
    private readonly setting: Setting,
    private readonly action: Action,
    private readonly failed: MoverObligation,
  ) {}

  /** What the claim needs at a layer: against one partner, or else all of it. */
  private claims(edit: Edit, layer: number, partner?: Step): MoverObligation[] {
    const movers = new LayerMovers(new Layer(edited(this.setting.program, edit), layer));
    const { table } = movers;
    const step = table.steps.find(({ action }) => action?.name === this.action.name);
    if (!step || !partner) return step ? movers.claims(step) : [];
    const other = table.steps.find((candidate) => isSame(candidate, partner))!;
    const sides = (['right', 'left'] as const).filter((side) => movesTo(this.action.mover!, side));
    return sides.flatMap((side) => table.against(step, side, other));
  }

  /** The ways to add the pattern to an action that does not assert it yet. */
  private additions(pattern: Expr, name: string | undefined, edit: Edit): Edit[] {
    const { program } = this.setting;
    const to = program.actions.find((action) => action.name === name);
    if (!to || edit.some((addition) => addition.to === to)) return [];
    const present = conjunctsIn(to.body, 'assert').map((formula) => printExpr(formula));
    const instances = instancesOf(pattern, to);
    if (instances.some((formula) => present.includes(printExpr(formula)))) return [];
    return instances
      .map((formula) => [{ to, formula }])
      .filter((added) => canWrite(program, added[0]) && isLegal(edited(program, added)));
  }

  /** Adds the pattern to the action, to the partner or to both, so that the failure goes. */
  private async pastOne(pattern: Expr, edit: Edit, failure: MoverObligation): Promise<Edit | undefined> {
    const {
      reason: { partner },
      layer,
    } = failure;
    const own = this.additions(pattern, this.action.name, edit);
    const other =
      partner?.action?.name === this.action.name ? [] : this.additions(pattern, partner?.action?.name, edit);
    for (const added of [...own, ...other, ...own.flatMap((a) => other.map((b) => [...a, ...b]))]) {
      const claims = this.claims([...edit, ...added], layer!, partner);
      if (await this.setting.prover.holds(claims.filter((claim) => partner || !claim.reason.partner)))
        return [...edit, ...added];
    }
    return undefined;
  }

  private async firstFailure(edit: Edit): Promise<MoverObligation | undefined> {
    for (const layer of distinctLayers(this.setting.program)) {
      const claims = this.claims(edit, layer);
      const outcomes = await this.setting.prover.prove(claims);
      const failure = claims.find((_, index) => outcomes[index].status !== 'proved');
      if (failure) return failure;
    }
    return undefined;
  }

  /** A new gate can meet new partners, such as the release of the lock that it names. Each round gates one more. */
  async spread(pattern: Expr): Promise<Edit | undefined> {
    let edit: Edit | undefined = [];
    for (let failure: MoverObligation | undefined = this.failed; failure; failure = await this.firstFailure(edit)) {
      edit = await this.pastOne(pattern, edit, failure);
      if (!edit) return undefined;
    }
    return edit;
  }
}

export async function* mendMover(
  action: Action,
  failed: MoverObligation,
  setting: Setting,
): AsyncGenerator<Suggestion> {
  const awaited = conjunctsIn(action.body, 'assume');
  const waits = failed.reason.partner || awaited.length === 0 ? [] : [...awaited, and(awaited)].filter(isSimple);
  const search = new GateSearch(setting, action, failed);
  for (const pattern of distinct([...waits, ...patternsOf(new Layer(setting.program, failed.layer!).program)])) {
    const edit = await search.spread(pattern);
    const suggestion = edit && (await assess(edit, setting));
    if (!suggestion) continue;
    // Any other gate that nobody proves would only define the race away.
    const telling = isOwnership(pattern) || (waits.includes(pattern) && globalsOf(pattern).length === 0);
    if (telling || (suggestion.debtors.length === 0 && !suggestion.trusted)) yield suggestion;
  }
}
