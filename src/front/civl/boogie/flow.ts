// Turns a reducible graph of basic blocks into structured statements, by its dominator tree and its natural loops.
import { not, TRUE } from '../../../core/build.js';
import { sameExpr } from '../../../core/equality.js';
import type { Expr, Stmt, Target } from '../../../core/program.js';
import { memoize } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import { unsupported } from './cursor.js';

export interface Block {
  readonly name?: string;
  readonly span: Span;
  readonly statements: Stmt[];
  /** Without successors, it returns. With a condition, the first is taken if that holds, and otherwise the second. */
  exit?: { readonly successors: readonly Block[]; readonly condition?: Expr; readonly span: Span };
}

const successorsOf = (block: Block): readonly Block[] => block.exit!.successors;

function reversePostOrder(entry: Block): Block[] {
  const order: Block[] = [];
  const seen = new Set([entry]);
  const stack = [{ block: entry, left: [...successorsOf(entry)] }];
  while (stack.length > 0) {
    const next = stack.at(-1)!.left.pop();
    if (!next) order.push(stack.pop()!.block);
    else if (!seen.has(next) && seen.add(next)) stack.push({ block: next, left: [...successorsOf(next)] });
  }
  return order.reverse();
}

class Structurer {
  private readonly rank: ReadonlyMap<Block, number>;
  private readonly predecessors = memoize<Block, Block[]>(() => []);
  private readonly dominator = new Map<Block, Block>();
  /** The blocks of each loop, by its head. An outer loop comes before those inside it. */
  private readonly loops = new Map<Block, Set<Block>>();
  /** The blocks that are written after a block's own branch, and after its loop. All others stand where they are jumped to. */
  private readonly afterBranch = memoize<Block, Block[]>(() => []);
  private readonly afterLoop = memoize<Block, Block[]>(() => []);
  private readonly placed = new Set<Block>();
  private readonly repeat = memoize((head: Block): Target => ({ name: head.name }));
  private readonly reach = memoize((block: Block): Target => ({ name: block.name && `Before_${block.name}` }));
  private readonly used = new Set<Target>();

  constructor(order: readonly Block[]) {
    this.rank = new Map(order.map((block, index) => [block, index]));
    for (const block of order) for (const next of successorsOf(block)) this.predecessors(next).push(block);
    for (const block of order) this.splitOnCondition(block);
    const enclosing = memoize<Block, Block[]>(() => []);
    for (const block of order.slice(1)) {
      const forward = this.predecessors(block).filter((from) => !this.isBackward(from, block));
      const dominator = forward.reduce((a, b) => this.commonDominator(a, b));
      this.dominator.set(block, dominator);
      for (const member of this.findLoop(block)) enclosing(member).push(block);
      const left = enclosing(dominator).find((head) => !this.loops.get(head)!.has(block));
      if (left || forward.length > 1) {
        this.placed.add(block);
        (left ? this.afterLoop(left) : this.afterBranch(dominator)).push(block);
      }
    }
  }

  private isBackward(from: Block, to: Block): boolean {
    return this.rank.get(to)! <= this.rank.get(from)!;
  }

  private commonDominator(first: Block, second: Block): Block {
    let [a, b] = [first, second];
    while (a !== b) [a, b] = this.isBackward(a, b) ? [this.dominator.get(a)!, b] : [a, this.dominator.get(b)!];
    return a;
  }

  private findLoop(head: Block): ReadonlySet<Block> {
    const members = new Set(this.predecessors(head).filter((from) => this.isBackward(from, head)));
    for (const member of members) {
      if (!this.isBackward(member, head)) unsupported(head.span, 'a loop that can be entered in its middle');
      if (member !== head) this.predecessors(member).forEach((from) => members.add(from));
    }
    if (members.size > 0) this.loops.set(head, members);
    return members;
  }

  /** `goto A, B` with `assume e` in A and `assume !e` in B is an `if`, which unlike an `assume` cannot block. */
  private splitOnCondition(block: Block): void {
    const { successors, condition, span } = block.exit!;
    const [first, second] = successors.map((next) =>
      this.predecessors(next).length === 1 ? next.statements[0] : undefined,
    );
    if (condition || successors.length !== 2 || first?.kind !== 'assume' || second?.kind !== 'assume') return;
    const opposite = (a: Expr, b: Expr): boolean => sameExpr(not(a), b);
    if (!opposite(first.formula, second.formula) && !opposite(second.formula, first.formula)) return;
    for (const next of successors) next.statements.shift();
    block.exit = { successors, condition: first.formula, span };
  }

  /** The code of a block and of all that it dominates. Running off its end leads to `then`, or else returns. */
  code(start: Block, then: Block | undefined): Stmt[] {
    const out: Stmt[] = [];
    // The last block of a sequence is followed by iteration, so that only nesting costs stack.
    for (let block: Block | undefined = start; block;) {
      const here: Block = block;
      block = this.loops.has(here)
        ? this.followed(this.afterLoop(here), out, then, () => [this.loop(here)])
        : this.straight(here, here.statements, out, then);
    }
    return out;
  }

  /** Writes the statements and the branch of a block. Returns the block to write next, if any. */
  private straight(block: Block, statements: readonly Stmt[], out: Stmt[], then: Block | undefined): Block | undefined {
    for (const stmt of statements) out.push(stmt);
    const [only, other] = successorsOf(block);
    if (only && !other && !this.placed.has(only) && !this.isBackward(block, only)) return only;
    return this.followed(this.afterBranch(block), out, then, (next) => this.branch(block, successorsOf(block), next));
  }

  /** Writes `core` inside one block for each follower, each before its follower's code. The last follower is returned unwritten. */
  private followed(
    followers: readonly Block[],
    out: Stmt[],
    then: Block | undefined,
    core: (then: Block | undefined) => Stmt[],
  ): Block | undefined {
    let body = core(followers[0] ?? then);
    followers.forEach((follower, index) => {
      const target = this.reach(follower);
      if (this.used.has(target)) body = [{ kind: 'block', target, body, span: follower.span }];
      if (index + 1 < followers.length) body = [...body, ...this.code(follower, followers[index + 1])];
    });
    for (const stmt of body) out.push(stmt);
    return followers.at(-1);
  }

  /** The claims at the start of a loop's head are its invariants. */
  private loop(head: Block): Stmt {
    const { statements, span } = head;
    const end = statements.findIndex(({ kind }) => kind !== 'hint');
    const claims = end < 0 ? statements : statements.slice(0, end);
    const invariants = claims.flatMap((stmt) => (stmt.kind === 'hint' ? [stmt.clause] : []));
    const body: Stmt[] = [];
    const next = this.straight(head, statements.slice(claims.length), body, head);
    const rest = next ? this.code(next, head) : [];
    const target = this.repeat(head);
    return {
      kind: 'while',
      target,
      condition: TRUE,
      invariants,
      measures: [],
      body: [...body, ...rest],
      span,
    };
  }

  private branch(from: Block, [first, ...rest]: readonly Block[], then: Block | undefined): Stmt[] {
    const { condition, span } = from.exit!;
    if (!first) return then || span !== from.span ? [{ kind: 'return', span }] : [];
    if (rest.length === 0) return this.jump(from, first, then);
    return [{ kind: 'if', condition, then: this.jump(from, first, then), else: this.branch(from, rest, then), span }];
  }

  private jump(from: Block, to: Block, then: Block | undefined): Stmt[] {
    const { span } = from.exit!;
    if (to === then) return [];
    if (this.isBackward(from, to)) return [{ kind: 'continue', target: this.repeat(to), span }];
    if (!this.placed.has(to)) return this.code(to, then);
    this.used.add(this.reach(to));
    return [{ kind: 'break', target: this.reach(to), span }];
  }
}

/** Nothing may jump to the entry. Blocks that it does not reach are left out. */
export function structure(entry: Block): Stmt[] {
  return new Structurer(reversePostOrder(entry)).code(entry, undefined);
}
