// Runs the embedded Z3 in a thread of its own: each message is SMT-LIB text, and each answer is what it printed.
import { createRequire } from 'node:module';
import { parentPort } from 'node:worker_threads';

/** The part of Z3's WebAssembly module that is used. The package's own API costs ten times as much per query. */
interface Z3Module {
  readonly HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  _Z3_mk_config(): number;
  _Z3_mk_context(config: number): number;
  _set_noop_error_handler(context: number): void;
  _Z3_eval_smtlib2_string(context: number, text: number): number;
  UTF8ToString(pointer: number): string;
}

const load = createRequire(import.meta.url)('z3-solver/build/z3-built.js') as (options: object) => Promise<Z3Module>;
const z3 = await load({ print: () => {}, printErr: () => {} });
const context = z3._Z3_mk_context(z3._Z3_mk_config());
z3._set_noop_error_handler(context);

function evaluate(commands: string): string {
  // The text goes on the heap: a large one would overflow the module's stack.
  const bytes = Buffer.from(`${commands}\0`);
  const pointer = z3._malloc(bytes.length) >>> 0;
  z3.HEAPU8.set(bytes, pointer);
  const reply = z3.UTF8ToString(z3._Z3_eval_smtlib2_string(context, pointer) >>> 0);
  z3._free(pointer);
  return reply;
}

parentPort!.on('message', (commands: string) => parentPort!.postMessage(evaluate(commands)));
parentPort!.postMessage('');
