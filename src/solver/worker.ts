// Runs the embedded Z3 in a thread of its own: each message is SMT-LIB text, and each answer is what it printed.
// The first message out says that it is ready, and carries the compiled module.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import { AFRESH, FORGET } from './backend.js';

/** The part of Z3's WebAssembly module that is used. The package's own API costs ten times as much per query. */
interface Z3Module {
  readonly HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  _Z3_mk_config(): number;
  _Z3_mk_context(config: number): number;
  _Z3_del_context(context: number): void;
  _set_noop_error_handler(context: number): void;
  _Z3_eval_smtlib2_string(context: number, text: number): number;
  UTF8ToString(pointer: number): string;
}

/** The part of the WebAssembly API that is used, which Node's types lack. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => object;
};

// Z3's functions are compiled as they are first called. This calls the common ones while the program is still being read.
const REHEARSAL = `(set-option :smt.auto_config false) (set-option :smt.mbqi false) (set-logic ALL) (push 1)
(declare-sort T 0) (declare-const t T) (declare-const a (Array T Int)) (declare-const p Bool)
(define-fun b () (Array T Int) (store a t (+ (select a t) 1)))
(assert (forall ((x T)) (<= 0 (select a x))))
(assert (or (and p (= a b)) (not (forall ((x T)) (<= 0 (select b x))))))
(check-sat) (pop 1) (reset)`;

const packages = createRequire(import.meta.url);
const load = packages('z3-solver/build/z3-built.js') as (options: object) => Promise<Z3Module>;

/** The flags are set this late because V8 then refuses stored bytecode, with which Node starts a worker. */
function compile(): object {
  const bytes = readFileSync(packages.resolve('z3-solver/build/z3-built.wasm'));
  // Most of Z3 is never called, so validating all of it at the start is wasted.
  setFlagsFromString('--wasm-lazy-validation');
  // Optimising a function pays only in long runs, so it waits far longer than V8 would.
  setFlagsFromString('--wasm-tiering-budget=200000000');
  return new WebAssembly.Module(bytes);
}

const compiled = (workerData as object | undefined) ?? compile();

function serve(z3: Z3Module): void {
  const config = z3._Z3_mk_config();
  const newContext = (): number => {
    const made = z3._Z3_mk_context(config);
    z3._set_noop_error_handler(made);
    return made;
  };
  let lasting = newContext();
  let context = lasting;

  const evaluate = (commands: string): string => {
    const forget = commands.startsWith(FORGET);
    const afresh = commands.startsWith(AFRESH, forget ? FORGET.length : 0);
    if (forget || afresh || commands.startsWith('(reset)')) {
      if (context !== lasting) z3._Z3_del_context(context);
      if (forget) {
        z3._Z3_del_context(lasting);
        lasting = newContext();
      }
      context = afresh ? newContext() : lasting;
    }
    // The text goes on the heap: a large one would overflow the module's stack.
    const bytes = Buffer.from(`${commands}\0`);
    const pointer = z3._malloc(bytes.length) >>> 0;
    z3.HEAPU8.set(bytes, pointer);
    const reply = z3.UTF8ToString(z3._Z3_eval_smtlib2_string(context, pointer) >>> 0);
    z3._free(pointer);
    return reply;
  };

  parentPort!.on('message', (commands: string) => parentPort!.postMessage(evaluate(commands)));
  evaluate(REHEARSAL);
  parentPort!.postMessage(compiled);
}

function instantiateWasm(imports: object, receive: (instance: object, module: object) => object): object {
  return receive(new WebAssembly.Instance(compiled, imports), compiled);
}

void load({ print: () => {}, printErr: () => {}, instantiateWasm }).then(serve);
