// What each diagnostic code means, for `laminar explain` and the rules of SARIF.
import type { Code } from '../source/diagnostic.js';

export interface CodeHelp {
  readonly title: string;
  readonly meaning: string;
  readonly next: string;
  /** The lines of a program that gets the code. */
  readonly program: readonly string[];
  /** The lines of `module.lam`, if the program imports it. */
  readonly module?: readonly string[];
  /** The tactics, if it takes a script. */
  readonly script?: readonly string[];
  /** Default: `check`. */
  readonly command?: readonly string[];
}

const RACY = [
  'var x: int = 0;',
  'action INC() { x := x + 1; }',
  'export proc Inc() refines INC {',
  '  var t: int;',
  '  t := x;',
  '  x := t + 1;',
  '}',
];

export const CODES: Readonly<Record<Code, CodeHelp>> = {
  syntax: {
    title: 'the text does not parse',
    meaning: 'The file is empty or is not text, or a token stands where the grammar has no place for it.',
    next: 'Mend the first error, since later ones often follow from it. A missing `;` or bracket can be on the line before.',
    program: ['proc main() { assert 1 < ; }'],
  },
  name: {
    title: 'a name or a file cannot be resolved',
    meaning: 'A name is unknown or declared twice, a file is missing, or imports form a cycle.',
    next: 'Check the spelling, then declare or import the name. The path of an import is relative to the importing file.',
    program: ['var count: int = 0;', 'proc main() { cuont := 1; }'],
  },
  type: {
    title: 'types differ, or a construct is out of place',
    meaning:
      'An expression has the wrong type, a construct is not allowed where it stands, or one statement accesses shared state twice.',
    next: 'Make the types agree. Split two shared accesses with a local, or put them in `atomic { }` if they really are one step.',
    program: ['var x: int = 0;', 'proc main() { x := true; }'],
  },
  layer: {
    title: 'something is used at a layer where it does not exist',
    meaning:
      'Variables, actions and procedures exist at a range of layers. One is used outside its range, or ghost state reaches the real program.',
    next: 'Widen the range after `@`, or move the use into ghost code. `laminar show FILE --layer N` prints what a layer holds.',
    program: ['proc main() {', '  var g@1: int;', '  var t: int;', '  t := g;', '}'],
  },
  unsupported: {
    title: 'Laminar does not handle this construct',
    meaning: 'The input uses a construct, or is a kind of file, that this command cannot reason about soundly.',
    next: 'Model it in another way. Here, an uninterpreted type and a map from it can stand for the recursion.',
    program: ['datatype Bag { Of(members: set<Bag>) }', 'proc main() { var b: Bag; }'],
  },
  limit: {
    title: 'the input is too large or too deeply nested',
    meaning: 'A file, a nesting, a chain of operators or a layer number is past the limit that the message states.',
    next: 'Split the file with `import`, give deep parts a name of their own, or number the layers from 1.',
    program: ['var x@[0,99999]: int = 0;', 'proc main() { }'],
  },
  linear: {
    title: 'a permission is copied, forged or used after it was given away',
    meaning:
      'Proofs rely on no two holders having the same permission. So no step may create or duplicate one, or use one that has moved.',
    next: 'Give each permission to one holder at a time. Split a set of permissions before sharing it out.',
    program: ['proc Use(linear a: int, linear b: int) { }', 'export proc Twice(linear a: int) { call Use(a, a); }'],
  },
  mover: {
    title: 'an action does not commute as declared',
    meaning:
      'A right mover must commute to after any action of another thread, and a left mover to before it, with the same results and without breaking a gate.',
    next: 'If a lock or a permission keeps the two actions apart, assert that in the gates of both: mover checks do not know the invariants. Otherwise drop the mover type and add a yield. `laminar movers FILE` shows every pair.',
    program: [
      'var x: int = 0;',
      'right action READ() returns (v: int) { v := x; }',
      'export proc Get() returns (v: int) { call v := READ(); }',
      'export proc Set() { x := 1; }',
    ],
  },
  blocking: {
    title: 'a left mover or ghost code can block',
    meaning:
      'A left mover must be able to run whenever its gate holds, and ghost code always. Otherwise the proof would lose executions that the program has.',
    next: 'Turn the `assume` into an `assert`, or drop `left` from an action that really waits.',
    program: ['left action WAIT(n: int) { assume n > 0; }', 'export proc P(n: int) { call WAIT(n); }'],
  },
  yield: {
    title: 'a yield is missing',
    meaning:
      'The code between two yields counts as one step. It must be right movers, then at most one non-mover, then left movers.',
    next: 'Add a `yield` where the message says, with a formula for what must survive it. Or strengthen the gates until one of the steps is a mover.',
    program: ['var x: int = 0;', 'export proc Inc() {', '  var t: int;', '  t := x;', '  x := t + 1;', '}'],
  },
  termination: {
    title: 'a loop or recursion is not proved to end',
    meaning:
      'Code that runs without a yield after a non-mover, or in a left mover, must end. Otherwise other threads could see a state that the proof skips. A recursive function must end too, or it defines nothing.',
    next: 'Add a `decreases` measure that is non-negative and falls, or put a `yield` in the loop.',
    program: ['left proc Spin() { while (true) { } }', 'proc main() { call Spin(); }'],
  },
  gate: {
    title: "an assertion or an action's gate can fail",
    meaning:
      'Some state that the annotations allow makes an `assert` false. The program may be wrong, or the annotations too weak to rule that state out.',
    next: 'Run `laminar explore FILE` to look for a real failure. If there is none, state the missing fact in an invariant, a yield formula or a `requires`.',
    program: ['export proc P(n: int) { assert n > 0; }'],
  },
  invariant: {
    title: 'an invariant or another annotation is not established',
    meaning:
      'An invariant must hold initially and at each yield. A yield formula, loop invariant, `requires` or `ensures` must hold when its own thread reaches it.',
    next: 'If the trace starts in a state that cannot occur, add an invariant that excludes it. Otherwise mend the code or weaken the formula.',
    program: ['var x: int = 0;', 'invariant x >= 0;', 'export proc Dec() { atomic { x := x - 1; } }'],
  },
  interference: {
    title: 'another thread can break a yield formula',
    meaning:
      'While a thread waits at a yield, the others run. The formula that it waits with must survive each of their steps.',
    next: 'Weaken the formula to what others preserve, or say in it which lock or permission keeps them away.',
    program: ['var x: int = 0;', 'export proc Set() { x := 1; yield x == 1; }', 'export proc Clear() { x := 0; }'],
  },
  rely: {
    title: 'a rely is not reflexive, transitive or respected',
    meaning:
      'A `rely` relates the state in which the thread `self` starts to wait, `old`, to the one in which it goes on. So it must hold when nothing changes, over two steps if it holds over each, and over every fragment of another thread.',
    next: 'Weaken it to what all other threads keep, with a condition such as `old(owner) == self`, and rely on that condition to last too. If the trace starts in a state that cannot occur, add an invariant that excludes it.',
    program: ['var x: int = 0;', 'rely old(x) <= x;', 'export proc Reset() { x := 0; }'],
  },
  refinement: {
    title: 'a procedure does not behave as its action',
    meaning:
      'One stretch between yields must have the effect and the results of the action after `refines`. The others must leave the variables of the next layer unchanged.',
    next: 'Compare the values in the trace with the action. Carry facts to the step that takes effect with yield formulas, or let the action allow more.',
    program: [
      'var x: int = 0;',
      'action INC() { x := x + 1; }',
      'export proc Inc() refines INC { atomic { x := x + 2; } }',
    ],
  },
  vacuous: {
    title: 'the assumptions contradict each other',
    meaning:
      'The axioms, the initial conditions, an exported `requires` or the gate of a refined action can never hold, so a proof would say nothing.',
    next: 'Weaken or remove one of the formulas that the message shows.',
    program: ['const N: int;', 'axiom N > 0;', 'axiom N < 0;', 'proc main() { }'],
  },
  binding: {
    title: 'what an import binds may not meet an axiom of the module',
    meaning:
      'An axiom about a type, constant or function that `with` binds is a claim about your values, so it has to be proved.',
    next: 'Bind all that the axiom speaks of, to values that meet it. For a constant without a value, state an axiom of your own.',
    program: ['import "module.lam" as m with const Size = 0;', 'proc main() { }'],
    module: ['const Size: int;', 'axiom Size > 0;'],
  },
  trusted: {
    title: 'something is taken on trust, and --strict forbids that',
    meaning:
      'The verdict would rest on an axiom, a procedure without a body, or a demand on clients: a gate, a `requires` or linear arguments of an entry point.',
    next: 'Replace an axiom by a definition, and give a procedure its body. Have an exported procedure test what it needs, or call it from a `main` in place of exporting it. If the assumption is meant, check this file without --strict.',
    program: ['const N: int;', 'axiom N > 0;', 'proc main() { assert N != 0; }'],
    command: ['check', '--strict'],
  },
  step: {
    title: 'a tactic is refused',
    meaning: 'The tactic does not apply there, or a condition of its rule is not proved. Later tactics are not run.',
    next: 'See the program before the step with `laminar check --steps`, or try other steps with `laminar prove`.',
    program: RACY,
    script: ['invariant x == 0;', 'qed;'],
  },
  incomplete: {
    title: 'the script does not finish the proof',
    meaning: 'The script ends before `qed`, or `qed` is refused because a gate or a refinement is still open.',
    next: 'Work through what the report lists as remaining. `laminar prove FILE` resumes the script and suggests steps.',
    program: RACY,
    script: ['reduce;'],
  },
  linearizability: {
    title: 'a history matches no order of the specified actions, or the proof does not rule that out',
    meaning:
      'The search found a real execution whose results no sequence of the actions gives, with each taking effect during its call. Where linearizability is demanded, `check` gives this code to a procedure that costs the claim.',
    next: 'Follow the schedule to where the threads overlap, and close that window with a lock or a `cas`. `--save` and `--replay` keep the schedule as a test.',
    program: [
      'var x: int = 0;',
      'action TAKE() returns (t: int) { t := x; x := x + 1; }',
      'export proc Take() returns (t: int) refines TAKE {',
      '  t := x;',
      '  x := t + 1;',
      '}',
    ],
    command: ['explore'],
  },
  deadlock: {
    title: 'threads wait for each other for ever',
    meaning: 'The search found a real execution that ends with threads waiting, and none that can wake them.',
    next: 'Take locks in one order, and release them on every path. If the waiting is meant, pass --no-deadlocks.',
    program: [
      'var held: bool = false;',
      'action LOCK() { assume !held; held := true; }',
      'proc main() { call LOCK(); call LOCK(); }',
    ],
    command: ['explore'],
  },
  unreachable: {
    title: 'the proof treats a statement as dead',
    meaning:
      'A warning of --smoke. What the proof knows at this statement is contradictory, so all that is claimed from there on holds for no reason.',
    next: 'Look at the `assume`, `requires`, gate or yield formula before it. If the statement really cannot run, the warning is harmless.',
    program: ['proc main() {', '  var n: int;', '  assume n < 0 && n > 0;', '  assert n == 7;', '}'],
    command: ['check', '--smoke'],
  },
};

/** The files of a code's example, and the arguments that make `laminar` report it. */
export function exampleOf(code: Code): { files: Record<string, string>; command: string[] } {
  const { program, module, script, command = ['check'] } = CODES[code];
  const files: Record<string, string> = { 'example.lam': program.join('\n') };
  if (module) files['module.lam'] = module.join('\n');
  if (script) files['example.proof'] = ['program "example.lam";', ...script].join('\n');
  return { files, command: [...command, script ? 'example.proof' : 'example.lam'] };
}
