// SARIF 2.1.0. It holds no times or solver counts, so that equal runs give equal reports.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Code } from '../source/diagnostic.js';
import { packagePath } from '../source/installation.js';
import { linesOf, onOwnCode, pathInProject } from './annotation.js';
import { CODES } from './codes.js';
import { severityOf, type Finding, type Place } from './finding.js';
import { exitStatus, type Report } from './report.js';
import { printable, toJson } from './style.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
const RULES = Object.keys(CODES) as Code[];

/** In a message, braces make placeholders and brackets make links. */
function message(...lines: string[]): { text: string } {
  return {
    text: lines
      .map(printable)
      .join('\n')
      .replace(/[{}]/g, '$&$&')
      .replace(/[\\[\]]/g, '\\$&'),
  };
}

function artifact(path: string): { uri: string; uriBaseId?: string } {
  // A lone surrogate has no encoding.
  const inside = pathInProject(path)?.replace(/\p{Cs}/gu, '\ufffd');
  if (inside !== undefined) return { uri: inside.split('/').map(encodeURIComponent).join('/'), uriBaseId: '%SRCROOT%' };
  return { uri: pathToFileURL(path).href.replace(/[[\]|^]/g, encodeURIComponent) };
}

function location({ path, library, line, column, endLine, endColumn }: Place): object {
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  const artifactLocation = library ? { uri: encodeURI(path), uriBaseId: 'LAMINAR_LIBRARY' } : artifact(path);
  return { physicalLocation: { artifactLocation, region } };
}

function rule(code: Code): object {
  const { title, meaning, next } = CODES[code];
  return {
    id: code,
    shortDescription: message(title),
    fullDescription: message(meaning),
    help: message(meaning, next, `\`laminar explain ${code}\` shows an example.`),
    defaultConfiguration: { level: code === 'unreachable' ? 'warning' : 'error' },
  };
}

function result(finding: Finding): object {
  const { code, parties } = finding;
  return {
    ruleId: code,
    ruleIndex: RULES.indexOf(code),
    level: severityOf(finding) === 'error' ? 'error' : 'warning',
    message: message(...linesOf(finding)),
    locations: [location(finding)],
    relatedLocations: parties.map((party, index) => ({
      id: index + 1,
      ...location(party),
      ...(party.label ? { message: message(party.label) } : {}),
    })),
  };
}

export function formatSarif(report: Report): string {
  const { files, shard } = report;
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
  const faults = files.flatMap(({ path, error }) =>
    error === undefined
      ? []
      : [
          {
            level: 'error',
            message: message(`internal error: ${error}`),
            locations: [{ physicalLocation: { artifactLocation: artifact(path) } }],
          },
        ],
  );
  const run = {
    tool: { driver: { name: 'Laminar', version, rules: RULES.map(rule) } },
    // Without a category of its own, each shard's upload would replace the others'.
    ...(shard ? { automationDetails: { id: `laminar/shard-${shard.index}-of-${shard.count}/` } } : {}),
    invocations: [
      { executionSuccessful: faults.length === 0, exitCode: exitStatus(report), toolExecutionNotifications: faults },
    ],
    columnKind: 'unicodeCodePoints',
    artifacts: files.map(({ path, verdict, linearizable, model, assumptions, share, crossCheck }) => ({
      location: artifact(path),
      roles: ['analysisTarget'],
      properties: { verdict, ...(linearizable ? { linearizable } : {}), model, assumptions, share, crossCheck },
    })),
    results: files.flatMap(({ path, diagnostics }) => diagnostics.map((finding) => result(onOwnCode(finding, path)))),
  };
  return toJson({ $schema: SCHEMA, version: '2.1.0', runs: [run] });
}
