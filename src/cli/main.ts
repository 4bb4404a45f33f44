// Parses the command line. The rest of Laminar is loaded only after the solver has begun to start.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { readFileSync } from 'node:fs';
import { EXPLORE_DEFAULTS } from '../explore/defaults.js';
import type { Shard } from '../report/share.js';
import { inert, printable, printableLines } from '../report/style.js';
import { SolverPool, type SolverOptions } from '../solver/pool.js';
import { packagePath } from '../source/installation.js';
import type { CheckFlags } from './check.js';
import type { ExploreFlags } from './explore.js';
import type { MergeFlags } from './merge.js';
import { exit, exitOnSignals } from './terminal.js';

type Commands = typeof import('./commands.js');

const USAGE = 2;
const FAULT = 70;

function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (!/^\d{1,9}$/.test(text) || Number(text) < least)
      throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
    return Number(text);
  };
}

function seconds(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new InvalidArgumentError('It must be a positive number of seconds.');
  return Number(text);
}

function shard(text: string): Shard {
  const [index, count] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count) throw new InvalidArgumentError('It must be I/N with I from 1 to N, such as 2/4.');
  return { index, count };
}

function withSolverOptions(command: Command): Command {
  return command
    .addOption(new Option('--solver <name>', 'the SMT solver').choices(['embedded', 'z3', 'cvc5']).default('embedded'))
    .option('--jobs <n>', 'solvers to run at once (default: one per core, up to 8)', wholeNumber(1))
    .option('--timeout <seconds>', 'the limit for one query', seconds, 30)
    .option('--seed <n>', "vary the solver's search", wholeNumber(0))
    .option('--no-cache', 'solve every obligation afresh')
    .option('--cache-dir <dir>', "where answers are kept (default: LAMINAR_CACHE_DIR, or the user's cache folder)")
    .option('--dump-smt <dir>', 'write each query to this folder')
    .hook('preAction', async (self) => {
      const { solver, crossCheck } = self.opts<CheckFlags>();
      if (solver !== 'embedded' || crossCheck) (await import('../driver/orphans.js')).leaveNoSolverBehind();
    });
}

function withReportOptions(command: Command): Command {
  const formats = ['text', 'json', 'sarif', 'junit', 'github'];
  return command
    .addOption(new Option('--format <name>', 'the form of the report (default: text)').choices(formats))
    .option('--json', 'the same as --format json')
    .option('--output <file>', 'write the report to this file, and print the text');
}

async function run(command: (commands: Commands) => Promise<number> | number): Promise<void> {
  const commands = await import('./commands.js');
  exit(await commands.guarded(() => command(commands)));
}

function fault(error: unknown): void {
  if (error instanceof CommanderError) return exit(error.exitCode === 0 ? 0 : USAGE);
  if (process.env.LAMINAR_DEBUG) console.error(error);
  // At the exit, a full-screen command has given the terminal back.
  process.on('exit', () =>
    process.stderr.write(
      `laminar: internal error: ${inert(printable(error instanceof Error ? error.message : String(error)))}\n`,
    ),
  );
  process.exit(FAULT);
}

const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };

const laminar = new Command('laminar')
  .description('Proves concurrent programs safe or linearizable, for any number of threads.')
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (text, write) => write(inert(printableLines(text))) })
  .showHelpAfterError('(--help lists the commands and options)')
  .addHelpText(
    'after',
    '\nExit status: 0 verified, partial or none, 1 failed or violation, 2 invalid input or usage,\n3 unknown or incomplete, 70 a fault in Laminar.',
  );

withSolverOptions(
  withReportOptions(laminar.command('check'))
    .option('--shard <i/n>', 'prove only the i-th of n shares of the obligations', shard)
    .option('--strict', 'fail on any axiom or other trusted item')
    .option('--require-linearizable', 'fail unless the exported procedures are shown to be linearizable')
    .addOption(
      new Option('--cross-check <solver>', 'ask a second solver every query that the first proved').choices([
        'cvc5',
        'z3',
        'embedded',
      ]),
    )
    .option('--smoke', 'warn of each statement that the proof treats as dead')
    .option('--watch', 'check again whenever a file changes')
    .option('--steps', 'print each step of a script, with its obligations and its change')
    .option('--no-explore', 'after a failure, do not search for a real violation'),
)
  .description('verify programs, and replay proof scripts')
  .argument('<paths...>', '.lam, .proof and .bpl files, or folders of them')
  .action((paths: string[], options: CheckFlags) => {
    const pool = new SolverPool(options);
    if (!pool.cache?.mayCover(paths)) pool.warm();
    return run((commands) => commands.checkCommand(paths, options, pool));
  });

withReportOptions(laminar.command('merge'))
  .description('join the reports of shards, and check that they cover every obligation once')
  .argument('<reports...>', 'what `check --shard I/N --format json` wrote, for each I')
  .action((paths: string[], options: MergeFlags) =>
    run(async () => (await import('./merge.js')).mergeCommand(paths, options)),
  );

laminar
  .command('explain')
  .description('say what a diagnostic code means, with an example')
  .argument('[code]', 'such as mover; without one, the codes are listed')
  .action((code: string | undefined) => run((commands) => commands.explainCommand(code)));

laminar
  .command('show')
  .description('print the program of one layer')
  .argument('<file>', 'a .lam or .bpl file, or a .proof file for the program that it starts from')
  .option('--layer <n>', 'the layer (default: 1, the most concrete; for a script, the top one)', wholeNumber(0))
  .option('--checker', 'print the checker program, whose asserts are the obligations')
  .action((path: string, options: { layer?: number; checker?: boolean }) =>
    run((commands) => commands.showCommand(path, options)),
  );

withSolverOptions(
  laminar
    .command('movers')
    .option('--layer <n>', 'this layer only', wholeNumber(0))
    .option('--json', 'print one JSON object'),
)
  .description('print the mover types, and the pairwise table behind them')
  .argument('<file>', 'a .lam or .bpl file')
  .action((path: string, options: SolverOptions) => run((commands) => commands.moversCommand(path, options)));

withSolverOptions(
  laminar
    .command('prove')
    .addOption(
      new Option('--mode <mode>', 'build a script, or browse a layered proof (default: by the file)').choices([
        'script',
        'browse',
      ]),
    ),
)
  .description('open the interactive prover')
  .argument('<file>', 'a .lam file, or a .proof file to resume')
  .action((path: string, options: SolverOptions) => run((commands) => commands.proveCommand(path, options)));

laminar
  .command('explore')
  .description('search the interleavings of a finite instance for real bugs')
  .argument('<file>', 'a .lam file, or a script that names one')
  .option('--threads <n>', 'the threads beside main', wholeNumber(0), EXPLORE_DEFAULTS.threads)
  .option('--ops <n>', 'the calls of each client', wholeNumber(1), EXPLORE_DEFAULTS.ops)
  .option(
    '--values <n>',
    'the values of each uninterpreted type, argument and havoc',
    wholeNumber(1),
    EXPLORE_DEFAULTS.values,
  )
  .option('--layer <n>', 'the layer to explore', wholeNumber(0), EXPLORE_DEFAULTS.layer)
  .option('--json', 'print one JSON object')
  .option('--save <file>', 'write the schedule of a violation')
  .option('--replay <file>', 'run a saved schedule, and do not search')
  .option('--max-states <n>', 'give up after this many states', wholeNumber(1), EXPLORE_DEFAULTS.maxStates)
  .option('--timeout <seconds>', 'give up after this long', seconds, EXPLORE_DEFAULTS.seconds)
  .option('--max-memory <mb>', 'give up at this much memory', wholeNumber(1), EXPLORE_DEFAULTS.megabytes)
  .option('--no-deadlocks', 'do not report deadlocks')
  .option('--no-symmetry', 'explore symmetric states apart')
  .option('--no-partial-order', 'explore every order of independent steps')
  .option('--no-hashing', 'remember visited states in full')
  .action((path: string, options: ExploreFlags) =>
    run(async () => (await import('./explore.js')).exploreCommand(path, options)),
  );

withSolverOptions(laminar.command('infer').option('--write', 'apply the diff, if the result verifies'))
  .description('propose the yields, invariants and guards that a proof lacks, as a diff')
  .argument('<file>', 'a .lam file')
  .action((path: string, options: SolverOptions) =>
    run(async () => (await import('./infer.js')).inferCommand(path, options)),
  );

laminar
  .command('fmt')
  .description('format programs and proof scripts in place')
  .argument('<paths...>', '.lam and .proof files, or folders of them')
  .option('--check', 'write nothing; name the files that would change, with status 1')
  .action((paths: string[], options: { check?: boolean }) =>
    run(async () => (await import('./format-command.js')).formatCommand(paths, options)),
  );

withSolverOptions(laminar.command('lsp'))
  .description('serve an editor, by the Language Server Protocol')
  .option('--stdio', 'use standard input and output (the default)')
  .option('--clientProcessId <pid>', 'exit when this process does')
  .action(async (options: SolverOptions) => {
    exitOnSignals();
    (await import('../lsp/server.js')).serve(options, version);
  });

process.on('uncaughtException', fault);
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has gone away does not change the verdict. Any other lost output must not pass for success.
  if (error.code === 'EPIPE') return;
  process.stderr.write(`error: cannot write the output: ${error.message}\n`);
  process.exit(USAGE);
});
process.stderr.on('error', () => {});
laminar.parseAsync().catch(fault);
