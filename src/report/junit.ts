// JUnit XML, with a test case for each file. It holds no times, so that equal runs give equal reports.
import { severityOf } from './finding.js';
import type { FileReport, Report, Verdict } from './report.js';
import { COMMAND_BRACKET, printable, printableLines } from './style.js';
import { formatFile } from './text.js';

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** XML cannot hold most controls, U+FFFE or U+FFFF, even as references. */
function escaped(text: string): string {
  return printableLines(text)
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replace(/[&<>"]/g, (character) => ENTITIES[character])
    .replace(COMMAND_BRACKET, '&#91;');
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(printable(String(value)))}"`)
    .join('');
}

const PROBLEM: Readonly<Record<Verdict, 'failure' | 'error' | undefined>> = {
  verified: undefined,
  partial: undefined,
  failed: 'failure',
  unknown: 'error',
  invalid: 'error',
  error: 'error',
};

const isSkipped = ({ verdict, share }: FileReport): boolean => verdict === 'partial' && share?.units === 0;

function testCase(file: FileReport, scope: string): string[] {
  const { path, verdict, diagnostics, error } = file;
  const problem = PROBLEM[verdict];
  const text = escaped(formatFile(file));
  const first = diagnostics.find((finding) => severityOf(finding) === 'error') ?? diagnostics.at(0);
  const cause = attributes({ type: first?.code ?? verdict, message: first?.message ?? error ?? verdict });
  return [
    `    <testcase${attributes({ name: path + scope, classname: 'laminar', file: path })}>`,
    ...(isSkipped(file) ? ['      <skipped message="other shards check this file"/>'] : []),
    problem ? `      <${problem}${cause}>${text}</${problem}>` : `      <system-out>${text}</system-out>`,
    '    </testcase>',
  ];
}

export function formatJunit({ files, shard }: Report): string {
  const scope = shard ? ` (shard ${shard.index}/${shard.count})` : '';
  const total = (problem: string): number => files.filter(({ verdict }) => PROBLEM[verdict] === problem).length;
  const totals = attributes({
    name: `laminar${scope}`,
    tests: files.length,
    failures: total('failure'),
    errors: total('error'),
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${totals}>`,
    `  <testsuite${totals} skipped="${files.filter(isSkipped).length}">`,
    ...files.flatMap((file) => testCase(file, scope)),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}
