// The words that can stand at the cursor, judged from the tokens before it.
import type { IToken } from 'chevrotain';
import { MEMORY_MODELS } from '../front/lam/syntax/ast.js';
import { endOf, Word } from '../front/lam/syntax/lexer.js';
import { TACTIC_WORDS } from '../front/lam/syntax/script-ast.js';
import { surfaceOf } from '../lower/surface.js';
import { ISOLATIONS } from '../lower/transactions/transaction.js';
import { expectedAfter } from '../tactics/completion.js';
import { analyse, tokensOf, type Analysis, type Subject } from './analysis.js';
import { localsAround } from './resolve.js';
import { scanLocals } from './scanned-locals.js';
import { introducedBy, labelled, labelsOf } from './script-names.js';
import { allEntities, CALLEES, TYPES, VALUES, type Entity, type EntityKind } from './symbols.js';

export interface Candidate {
  readonly label: string;
  readonly kind: EntityKind | 'keyword';
  readonly detail?: string;
}

const keywords = (words: string): Candidate[] => words.split(' ').map((label) => ({ label, kind: 'keyword' }));

const DECLARATIONS = keywords(
  'import type datatype record const axiom function permissions var init invariant rely memory action proc ' +
    'left right both atomic ghost export inline returns refines requires ensures modifies decreases',
);
const STATEMENTS = keywords(
  'var havoc assert assume yield atomic ghost if else while do for invariant decreases break continue return call par async ' +
    'free linearize fence transaction',
);
const EXPRESSIONS = keywords(
  'true false self nobody forall exists let if then else in is set map trigger old committed new null private shared cas swap fetch_add fetch_sub fetch_and fetch_or len size int u8 u16 u32 u64 i8 i16 i32 i64',
);
const BUFFER_TERMS = keywords('pending seen buffered issued drained latest writes written');
const BUILT_IN_TYPES = keywords('int bool Thread set map seq u8 u16 u32 u64 i8 i16 i32 i64');
const LINEAR_MARKS = keywords('linear linear_in linear_out');

const candidateOf = ({ name, kind, signature }: Entity): Candidate => ({ label: name.text, kind, detail: signature });

function declared({ declarations }: Analysis, kinds: readonly EntityKind[]): Candidate[] {
  return allEntities(declarations)
    .filter(({ kind }) => kinds.includes(kind))
    .map(candidateOf);
}

/** Tokens with one space between them, and one after the last. */
const spelled = (tokens: readonly IToken[]): string => tokens.map(({ image }) => `${image} `).join('');

/** After `a.`, what the instance `a` declares. */
function membersAfter(analysis: Analysis, text: string): Candidate[] {
  const prefix = /(\S+ \. )+$/.exec(text)?.[0].replaceAll(' ', '');
  return (prefix ? declared(analysis, [...VALUES, ...CALLEES, ...TYPES]) : [])
    .filter(({ label }) => label.startsWith(prefix!))
    .map((candidate) => ({ ...candidate, label: candidate.label.slice(prefix!.length) }));
}

function inProgram(analysis: Analysis, tokens: readonly IToken[]): Candidate[] {
  const start = tokens.findLastIndex(({ image }) => [';', '{', '}'].includes(image)) + 1;
  const text = spelled(tokens.slice(Math.max(start, tokens.length - 100)));
  const { locals, inCode } = scanLocals(tokens);
  const values = [
    ...locals.map(({ name, type }): Candidate => ({ label: name, kind: 'local', detail: type })),
    ...declared(analysis, VALUES),
  ];
  if (analysis.typed && surfaceOf(analysis.typed.program).buffers) values.push(...BUFFER_TERMS);
  if (!inCode && text === 'memory ') return keywords(MEMORY_MODELS.join(' '));
  if (inCode && /^(\S+ : )?transaction $/.test(text)) return keywords(ISOLATIONS.join(' '));
  const members = membersAfter(analysis, text);
  if (members.length > 0) return members;
  if (!inCode && /^import /.test(text) && !/ (=|:) [^,]*$/.test(text))
    return keywords(/ with /.test(text) ? 'type const function' : 'by as with');
  if (!inCode && /^import .* type \S+ = $/.test(text)) return [...declared(analysis, TYPES), ...BUILT_IN_TYPES];
  if (/(^| )\. $/.test(text)) return declared(analysis, ['field']);
  if (/\bis $/.test(text)) return declared(analysis, ['constructor']);
  if (/\brefines $/.test(text)) return declared(analysis, ['action']);
  if (/\b(break|continue) $/.test(text)) {
    const head = tokens.findLast(({ image }) => image === 'proc')?.startOffset ?? 0;
    return tokens.flatMap(({ image, startOffset }, index): Candidate[] =>
      startOffset > head && tokens[index + 1]?.image === ':' && ['while', '{'].includes(tokens[index + 2]?.image)
        ? [{ label: image, kind: 'label' }]
        : [],
    );
  }
  if (/\b(call|par|async) ([^()]*|.*\| [^()]*)$/.test(text)) return [...declared(analysis, CALLEES), ...values];
  const afterLabel = inCode && /^\S+ : $/.test(text);
  if (!afterLabel && /( : |\b(set|seq|map) < (\S+ , )?| : \S+ < (\S+ , )*|^type \S+ = )$/.test(text))
    return [...declared(analysis, TYPES), ...BUILT_IN_TYPES];
  const inSet = !inCode && tokens.at(-1)?.image === '{';
  if ((text === '' && !inSet) || afterLabel) return inCode ? [...values, ...STATEMENTS, ...EXPRESSIONS] : DECLARATIONS;
  if (!inCode && /^(left|right|both|atomic|ghost|export|inline) $/.test(text)) return keywords('action proc');
  if (!inCode && /\b(proc|action) /.test(text) && !/\b(requires|ensures|modifies|decreases) /.test(text))
    return [...keywords('returns refines requires ensures modifies decreases'), ...LINEAR_MARKS];
  if (/^var $/.test(text)) return LINEAR_MARKS;
  const ofGlobal = !inCode && /^var .* : /.test(text);
  if (ofGlobal && !/ (=|\w*guarded_by) /.test(text)) return keywords('guarded_by write_guarded_by');
  const guardKey = ofGlobal ? /guarded_by (\S+) :: /.exec(text)?.[1] : undefined;
  if (guardKey) values.unshift({ label: guardKey, kind: 'bound' });
  if (ofGlobal && !text.includes('guarded_by ')) values.push(...keywords('guarded_by write_guarded_by'));
  const tables = new Set(analysis.typed?.program.procedures.flatMap(({ name, calls }) => (calls ? [name] : [])));
  return [...values, ...declared(analysis, ['procedure']).filter(({ label }) => tables.has(label)), ...EXPRESSIONS];
}

function inScript(analysis: Analysis, tokens: readonly IToken[], offset: number): Candidate[] {
  let [start, depth] = [0, 0];
  tokens.forEach(({ image }, index) => {
    depth = Math.max(0, depth + (image === '{' ? 1 : image === '}' ? -1 : 0));
    if (depth === 0 && (image === ';' || (image === '}' && tokens[start].image === 'function'))) start = index + 1;
  });
  const tactic = tokens.slice(start);
  const text = spelled(tactic.slice(-200));
  const procedures = declared(analysis, ['procedure']);
  const labels = [...labelsOf(analysis).map(candidateOf), ...procedures];
  if (tactic.length === 0) return keywords((start === 0 ? ['program'] : TACTIC_WORDS).join(' '));
  const { keywords: next, names } = expectedAfter(tactic.map(({ image }) => image));
  const joining = next.flatMap(keywords);
  if (names !== 'formula') return [...joining, ...(names === 'procedures' ? procedures : names ? labels : [])];

  const word = tactic[0].image;
  if (depth === 1 && ['introduce', 'hide'].includes(word) && /[{}] $/.test(text)) return keywords('at before');
  const general = inProgram(analysis, tactic);
  if (/[.:] $/.test(text) && !/:: $/.test(text)) return general;
  const named = tactic.flatMap(({ image, tokenType }) =>
    tokenType === Word ? (labelled(analysis, { name: { text: image, span: analysis.file.span(0) } }) ?? []) : [],
  );
  // In `assert e at L`, the label comes after the formula, so any local may be meant.
  const places = word === 'assert' ? allEntities(analysis.declarations).filter((e) => e.kind === 'procedure') : named;
  const introduced = analysis.tactics!.filter(({ span }) => span.start < offset).flatMap(introducedBy);
  return [
    ...[...places.flatMap((place) => localsAround(analysis, place)), ...introduced].map(candidateOf),
    ...general,
    ...joining,
  ];
}

export function completion(subject: Subject, offset: number): Candidate[] {
  const analysis = analyse(subject);
  const { file, tactics } = analysis;
  const tokens = tokensOf(file).filter(({ startOffset }) => startOffset < offset);
  const last = tokens.at(-1);
  const gap = file.text.slice(last ? endOf(last) : 0, offset).replace(/\/\/[^\r\n]*[\r\n]|\/\*[^]*?\*\//g, '');
  if (/\/[/*]|"/.test(gap) || (last?.image.startsWith('"') && offset < endOf(last))) return [];
  // The word that is being typed is the editor's to match.
  if (last && endOf(last) >= offset && /^[\p{L}_]/u.test(file.text.slice(last.startOffset, offset))) tokens.pop();
  const seen = new Set<string>();
  return (tactics ? inScript(analysis, tokens, offset) : inProgram(analysis, tokens)).filter(
    ({ label }) => !seen.has(label) && seen.add(label),
  );
}
