// Procedures that refine actions. The action is generated, and the procedure is one of many ways to perform it.
import { receiving, signature, type Signature } from './calls.js';
import { declareGlobal } from './declarations.js';
import { expression } from './expressions.js';
import { Scope, type World } from './scope.js';
import { ISOLATIONS, statements } from './statements.js';
import { assignment, labelled, operands } from './steps.js';
import { braces, derive, lines, nearly, renamed, type Production } from './text.js';

interface Operation {
  readonly world: World;
  readonly name: string;
  readonly made: Signature;
  /** The scope of the procedure. */
  readonly s: Scope;
  /** The action's statements, or nearly. Each has one shared access at most. */
  readonly code: string;
  /** A call of something with the operation's signature. */
  call(callee: string): string;
}

type Ways = Record<string, Production<[Operation]>>;

const atomically = ({ s, code }: Operation) => labelled(s, `atomic ${braces(code)}`);

function retry(o: Operation) {
  const { d } = o.world;
  const [done, loop] = [o.world.fresh('done'), o.world.fresh('Retry')];
  o.world.tactics.push(`hoist ${loop}`, `reduce loop ${loop} to { }`);
  if (o.s.has('script') || d.chance(0.5))
    return `${loop}: while (true) ${braces('yield;', `if (*) ${braces(atomically(o), d.slip('break;', ''))}`)}`;
  const body = braces('yield;', `if (*) ${braces(atomically(o), `${done} := ${d.slip('true', 'false')};`)}`);
  return lines(`var ${done}: bool = false;`, `while (!${done}) invariant committed == ${done}; ${body}`);
}

function delegate(o: Operation, layer = '', body = braces(atomically(o))) {
  const name = o.world.fresh('Inner');
  o.world.declarations.push(`proc ${name}${layer}${o.made.text} refines ${o.name.toUpperCase()}${body}`);
  o.world.tactics.push(`inline ${name}`);
  return o.call(name);
}

/** For state that the specification sees as it is. */
const DIRECT: Ways = {
  atomic: [3, atomically],
  bare: [1, ({ code }) => braces(code)],
  action: [1, (o) => `call ${o.call(o.name.toUpperCase())};`],
  retry: [1.5, retry],
  inner: [1, (o) => `call ${delegate(o)};`],
  par: [
    0.7,
    (o) => {
      const idle = o.world.fresh('Idle');
      const s = new Scope(o.world, {
        within: 'procedure',
        stepwise: true,
        jumps: [],
        quiet: o.world.d.slip(true, false),
      });
      o.world.declarations.push(`proc ${idle}() ${braces(statements(s, 0))}`);
      return `par commit ${delegate(o)} | ${idle}();`;
    },
  ],
  transaction: [20, ({ s, code }) => s.has('transactions') && `transaction ${s.d.pick(...ISOLATIONS)} ${braces(code)}`],
  fenced: [3, ({ s, code }) => s.has('tso') && lines(braces(code), s.d.slip('fence;', ''))],
};

/** Each discipline declares the state, and returns how to write an operation on it. */
interface Discipline {
  perform(operation: Operation): string;
  readonly layer?: string;
  /** The names that the specification has for the globals. */
  readonly abstract?: ReadonlyMap<string, string>;
  /** Whether the procedure must stay away from the globals elsewhere. */
  readonly exclusive?: boolean;
  readonly ghostResults?: boolean;
}

const globals = (world: World, range = '', after = '') =>
  world.d.several(1, 2, () => declareGlobal(world, range, after));

function locked({ world, code }: Operation, acquire: string, release: string) {
  const { d } = world;
  return lines(d.slip(acquire, ''), braces(code), d.slip(release, '', `${release}\n${acquire}\n${release}`));
}

/** The specification has copies of the globals, which ghost code or a script keeps up. */
function mirrored(world: World) {
  const state = globals(world, '@[0,1]');
  const abstract = new Map(state.map(({ name }) => [name, `${name}_spec`]));
  const equal = state.map(({ name }) => `${name}_spec == ${name}`).join(' && ');
  world.declarations.push(...state.map(({ name, type }) => `var ${name}_spec@[1,2]: ${type.text} = ${name};`));
  if (!world.features.has('script')) world.declarations.push(`invariant ${equal};`);
  return { abstract, equal, copy: state.map(({ name }) => `${name}_spec := ${name};`).join(' ') };
}

/** A client posts its call, and another thread performs it. */
function served(o: Operation) {
  const { world, name, made } = o;
  const { d } = world;
  const parameters = [...made.inputs, ...made.outputs];
  const slot = new Map(parameters.map((one) => [one.name, world.fresh('slot')]));
  const [asker, record] = [world.fresh('asker'), (thread: string) => `${name}[${thread}]`];
  const agree = (variables: Signature['inputs'], thread: string) =>
    variables.map((one) => ` && ${record(thread)}.${one.name} == ${slot.get(one.name)}[${thread}]`).join('');
  const load = made.inputs.map((one) => `var ${one.name}: ${one.type.text} = ${slot.get(one.name)}[client];`);
  const run = [...load, ...made.outputs.map((one) => `var ${one.name}: ${one.type.text};`), braces(o.code)];
  const store = made.outputs.map((one) => `${slot.get(one.name)}[client] := ${one.name};`);
  const serve = `if (client != nobody) ${braces(...run, ...store, d.slip(`${asker} := nobody;`, ''))}`;
  const server = world.fresh('Serve');
  world.declarations.push(
    `var ${asker}@[0,1]: Thread = nobody;`,
    ...parameters.map((one) => `var ${slot.get(one.name)}@[0,1]: map<Thread, ${one.type.text}>;`),
    `invariant ${asker} != nobody ==> ${record(asker)}.pending${agree(made.inputs, asker)};`,
    `action ${server.toUpperCase()}() { }`,
    `export proc ${server}() refines ${server.toUpperCase()} ${braces('var client: Thread;', `atomic ${braces(`client := ${asker};`, serve)}`, d.slip('linearize client;', '', 'linearize self;'))}`,
  );
  const post = made.inputs.map((one) => `${slot.get(one.name)}[self] := ${one.name};`);
  const fetch = made.outputs.map((one) => `${one.name} := ${slot.get(one.name)}[self];`);
  return lines(
    `atomic ${braces(`assume ${asker} == nobody;`, `${asker} := self;`, ...post)}`,
    `yield ${asker} == self || (${record('self')}.done${agree(made.outputs, 'self')});`,
    `atomic ${braces(d.slip(`assume ${asker} != self;`, ''), ...fetch)}`,
  );
}

const layered = (world: World) => !world.features.has('script');
const ordinary = (world: World) => !world.features.has('tso') && !world.features.has('transactions');

const DISCIPLINES: Record<string, Production<[World], Discipline>> = {
  direct: [6, (world) => (globals(world), { perform: (o) => derive(world.d, DIRECT, o) })],
  twoLayers: [
    1,
    (world) => {
      if (!layered(world)) return undefined;
      globals(world);
      return {
        layer: '@2',
        exclusive: true,
        perform: (o) => `call ${world.d.chance(0.7) ? delegate(o, '@1') : delegate(o, '@0', ';')};`,
      };
    },
  ],
  mirrored: [
    2,
    (world) => {
      const { d } = world;
      const { abstract, equal, copy } = mirrored(world);
      const perform = (o: Operation) => {
        const text = atomically(o);
        if (!layered(world)) return text;
        const sync = world.fresh('SYNC');
        const ghost = d.pick(
          `ghost { ${copy} }`,
          `call ${sync}();`,
          'linearize self;',
          `ghost { call ${o.call(o.name.toUpperCase())}; }`,
        );
        if (ghost.includes('linearize')) world.declarations.push(`invariant !${o.name}[nobody].done;`);
        if (ghost.includes(sync)) world.declarations.push(`ghost action ${sync}() { ${copy} }`);
        return lines(text, d.slip(/ghost.*:= [A-Z]/.test(ghost) ? `ghost { ${copy} }` : ghost, ''));
      };
      for (const [name, spec] of abstract) world.tactics.push(`introduce ${spec} { at EVERY { ${spec} := ${name}; } }`);
      world.tactics.push(`invariant ${equal}`);
      return { abstract, perform };
    },
  ],
  ghostly: [
    0.3,
    (world) => {
      if (!layered(world)) return undefined;
      globals(world, '@[1,2]');
      return { exclusive: true, perform: ({ code }) => `ghost ${braces(code)}`, ghostResults: true };
    },
  ],
  helped: [
    0.7,
    (world) => {
      if (!layered(world) || !ordinary(world)) return undefined;
      const { abstract } = mirrored(world);
      return { abstract, exclusive: true, perform: (o) => served(o) };
    },
  ],
  guarded: [
    2,
    (world) => {
      if (!ordinary(world)) return undefined;
      const key = world.types[0].kind === 'map';
      const guard = ` ${world.d.maybe('write_', 0.3)}guarded_by ${key ? 'key :: ' : ''}${world.d.slip('holder == self', 'holder != nobody', 'true')}`;
      world.declarations.push('var holder@[0,1]: Thread = nobody;');
      declareGlobal(world, '', guard, world.types[0]);
      const [acquire, release] = [
        'atomic { assume holder == nobody; holder := self; }',
        'atomic { assert holder == self; holder := nobody; }',
      ];
      return { exclusive: true, perform: (o) => locked(o, acquire, release) };
    },
  ],
  library: [
    0.5,
    (world) => {
      if (!ordinary(world)) return undefined;
      world.tactics.push('reduce', 'check');
      world.declarations.push('import "std/lock.lam";');
      globals(world, '', ' guarded_by lockOwner == self');
      return { layer: '@2', exclusive: true, perform: (o) => locked(o, 'call Acquire();', 'call Release();') };
    },
  ],
  instances: [
    1,
    (world) => {
      if (!ordinary(world)) return undefined;
      const { d } = world;
      world.tactics.push('reduce', 'check');
      world.declarations.push(
        `import "std/${d.pick('lock', 'lock', 'ticket-lock')}.lam" as one;`,
        'import "std/lock.lam" as other;',
        d.maybe('import "std/semaphore.lam" as spare with const Initial = 1;', 0.3),
      );
      globals(world, '', ' guarded_by one.lockOwner == self');
      const perform: Discipline['perform'] = (o) => {
        const lock = d.slip('one', 'other');
        return locked(o, `call ${lock}.Acquire();`, `call ${lock}.Release();`);
      };
      return { layer: '@2', exclusive: true, perform };
    },
  ],
  mutex: [
    3,
    (world) => {
      if (layered(world) || !ordinary(world)) return undefined;
      const names = globals(world)
        .map(({ name }) => name)
        .join(', ');
      const shared = world.d.chance(0.3);
      world.declarations.push('var held@[0,1]: bool = false;', shared ? 'var readers@[0,1]: int = 0;' : '');
      const mutex = `mutex held${world.d.maybe(` protects ${names}`, 0.8)}${world.d.maybe(' as keeper', 0.3)}`;
      world.tactics.push(shared ? `rwlock readers readers writer held protects ${names}` : mutex);
      const acquire = `atomic { assume !held${shared ? ' && readers == 0' : ''}; held := true; }`;
      return { exclusive: true, perform: (o) => locked(o, acquire, 'held := false;') };
    },
  ],
};

function operation(world: World, { perform, layer = '', abstract = new Map(), exclusive, ghostResults }: Discipline) {
  const { d } = world;
  const name = world.fresh('Op');
  const made = signature(new Scope(world), {
    within: 'action',
    stepwise: true,
    jumps: [],
    noSelf: d.chance(0.8),
    isolated: world.features.has('transactions'),
  });
  const s = new Scope(world, {
    within: 'procedure',
    stepwise: true,
    jumps: [],
    quiet: d.slip(true, false, true),
    noGlobals: exclusive,
  });
  for (const parameter of [...made.inputs, ...made.outputs]) s.add({ ...parameter, writable: false });
  const { scope } = made;
  // An output that is read before it is written would tie the action to the procedure's locals.
  scope.variables = scope.variables.filter((variable) => !made.outputs.includes(variable));
  const effect = lines(
    assignment(scope, ({ shared }) => shared === true) ?? '',
    braces(statements(scope.inner(), 1, 0, 1)),
  );
  const answers = made.outputs.map(({ name, type }) => `${name} := ${expression(operands(scope), type, 1, true)};`);
  const code = lines(d.maybe(effect, 0.85), ...answers);
  world.declarations.push(`action ${name.toUpperCase()}${made.text} ${braces(renamed(code, abstract))}`);
  const call = (callee: string) =>
    `${receiving(made.outputs)}${callee}(${made.inputs.map((one) => one.name).join(', ')})`;
  const aside = () => (!layer && d.chance(0.25) ? lines('yield;', braces(statements(s.inner(), 0)), 'yield;') : '');
  const body = braces(aside(), perform({ world, name, made, s, code: nearly(d, code), call }), aside());
  const head = ghostResults ? made.text.replace(/(returns \([^:]+)/, '$1@1') : made.text;
  world.declarations.push(`export proc ${name}${layer}${head} refines ${name.toUpperCase()} ${body}`);
  world.procedures.push(name);
}

export function declareObject(world: World) {
  const discipline = derive(world.d, DISCIPLINES, world);
  world.callees = 0;
  world.d.several(1, world.d.pick(1, 2), () => operation(world, discipline));
}
