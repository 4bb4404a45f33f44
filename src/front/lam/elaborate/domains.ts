import type * as ast from '../syntax/ast.js';
import type { Span } from '../../../source/source.js';
import type { Domain, Func } from '../../../core/program.js';
import { setType, typeName, type Type } from '../../../core/types.js';
import { refuse } from './scope.js';

/** The permission domains of a program: one for each name and type of permission. */
export class Domains {
  private readonly domains: Domain[] = [];
  private readonly collectors = new Map<string, Func[]>();

  addCollector(name: ast.Name, collector: Func): void {
    const { inputs, result, body } = collector;
    if (inputs.length !== 1 || result.kind !== 'set' || !body) {
      refuse(
        'type',
        name.span,
        '`permissions` maps one value to a set',
        `write \`permissions ${name.text}(x: T): set<P> { ... }\``,
      );
    }
    const others = this.collectors.get(name.text) ?? [];
    if (others.some((other) => other.inputs[0].type === inputs[0].type)) {
      refuse(
        'name',
        name.span,
        `the permissions of ${typeName(inputs[0].type)} in \`${name.text}\` are declared twice`,
      );
    }
    if (others.some((other) => other.result !== result)) {
      refuse('type', name.span, `the domain \`${name.text}\` already holds ${typeName(others[0].result)}`);
    }
    this.collectors.set(name.text, [...others, collector]);
  }

  resolve(name: ast.Name | undefined, type: Type, span: Span): { domain: Domain; collector?: Func } {
    const collectors = (name && this.collectors.get(name.text)) ?? [];
    const pool = collectors[0]?.result ?? (type.kind === 'set' ? type : setType(type));
    const permission = pool.kind === 'set' ? pool.element : pool;
    const collector = collectors.find((candidate) => candidate.inputs[0].type === type);
    if (!collector && type !== pool && type !== permission) {
      const help = `declare \`permissions ${name!.text}(x: ${typeName(type)}): ${typeName(pool)} { ... }\``;
      refuse('type', span, `nothing says which permissions of \`${name!.text}\` a ${typeName(type)} holds`, help);
    }
    let domain = this.domains.find((candidate) => candidate.name === name?.text && candidate.permission === permission);
    if (!domain) this.domains.push((domain = { name: name?.text, permission }));
    return { domain, collector };
  }
}
