// Joins the reports of shards, and proves on the way that each unit of work fell to exactly one of them.
import { basename } from 'node:path';
import { groupedBy } from '../core/lists.js';
import { UsageError } from '../driver/errors.js';
import type { Finding } from '../report/finding.js';
import { EXIT_STATUS, verdictOf, type FileReport, type Report, type Verdict } from '../report/report.js';
import { listed } from '../source/words.js';

function refuse(why: string): never {
  throw new UsageError(`these reports prove nothing together: ${why}`);
}

function requireEveryShard(reports: readonly Report[]): void {
  const counts = [...new Set(reports.map(({ shard }) => shard?.count ?? 1))];
  if (counts.length !== 1)
    refuse(counts.length === 0 ? 'there are none' : `they come from runs of ${listed(counts.map(String))} shards`);
  const [total] = counts;
  const indexes = reports.map(({ shard }) => shard?.index ?? 1).sort((a, b) => a - b);
  const twice = indexes.find((index, position) => index === indexes[position - 1]);
  if (twice) refuse(`shard ${twice}/${total} is given twice`);
  const gap = indexes.findIndex((index, position) => index !== position + 1);
  if (indexes.length !== total || gap >= 0) refuse(`shard ${(gap < 0 ? indexes.length : gap) + 1}/${total} is missing`);
}

/** Paths differ between machines, so a finding is known by the rest. */
function keyOf({ code, message, line, column, source }: Finding): string {
  return JSON.stringify([code, message, line, column, source]);
}

function distinct<Item>(items: readonly Item[], key: (item: Item) => string): Item[] {
  return [...groupedBy(items, key).values()].map(([first]) => first);
}

function requireCover(parts: readonly FileReport[]): void {
  const [{ path }] = parts;
  const shares = parts.map(({ share }) => share!);
  const [{ build, allUnits, allObligations }] = shares;
  if (shares.some((share) => share.build !== build)) refuse(`${path} was checked by different versions of Laminar`);
  if (new Set(shares.map(({ demands }) => String(demands))).size > 1)
    refuse('the shards differ in --strict, --require-linearizable or --cross-check');
  if (shares.some((share) => share.allUnits !== allUnits || share.allObligations !== allObligations))
    refuse(`the shards found different obligations in ${path}`);
  const taken = shares.flatMap((share) => share.taken).sort((a, b) => a - b);
  if (taken.length !== allUnits || taken.some((unit, position) => unit !== position))
    refuse(`the shards did not take each of the ${allUnits} units of ${path} once`);
  const covered = shares.reduce((sum, share) => sum + share.obligations, 0);
  if (covered !== allObligations) refuse(`the shards cover ${covered} of the ${allObligations} obligations of ${path}`);
}

function mergeFile(parts: readonly FileReport[]): FileReport {
  requireCover(parts);
  const diagnostics = distinct(
    parts.flatMap((part) => part.diagnostics),
    keyOf,
  );
  const worst = (Object.keys(EXIT_STATUS) as Verdict[]).find((verdict) =>
    parts.some((part) => part.verdict === verdict),
  )!;
  const verdict = worst === 'partial' ? verdictOf(diagnostics) : worst;
  const sum = (of: (part: FileReport) => number): number => parts.reduce((total, part) => total + of(part), 0);
  const { path, model, assumptions, crossCheck } = parts[0];
  const [steps, exploration] = [
    parts.find((part) => part.steps)?.steps,
    parts.find((part) => part.exploration)?.exploration,
  ];
  const crossed = (key: 'asked' | 'confirmed' | 'disputed'): number => sum((part) => part.crossCheck![key]);
  return {
    path,
    verdict,
    linearizable: verdict === 'verified' && parts.some(({ share }) => share!.atomic),
    model,
    assumptions,
    notes: [...new Set(parts.flatMap(({ notes }) => notes))],
    diagnostics,
    stats: {
      obligations: sum(({ stats }) => stats.obligations),
      solverQueries: sum(({ stats }) => stats.solverQueries),
      cached: sum(({ stats }) => stats.cached),
    },
    ...(crossCheck && parts.every((part) => part.crossCheck?.solver === crossCheck.solver)
      ? {
          crossCheck: {
            ...crossCheck,
            asked: crossed('asked'),
            confirmed: crossed('confirmed'),
            disputed: crossed('disputed'),
          },
        }
      : {}),
    ...(steps && { steps }),
    ...(exploration && { exploration }),
  };
}

/** The report of the whole run. Throws a `UsageError` unless the shards together cover every file exactly once. */
export function merge(reports: readonly Report[]): Report {
  requireEveryShard(reports);
  if (reports.length === 1) return reports[0];
  const ordered = [...reports].sort((a, b) => a.shard!.index - b.shard!.index);
  const all = ordered.flatMap(({ files }) => files);
  // These never got as far as the deal.
  const unread = all.filter(({ share }) => !share);
  const old = all.find(({ share, verdict }) => (share ? !share.content : EXIT_STATUS[verdict] === 0));
  if (old) refuse(`the report of ${old.path} does not say what it covers; run the shards again with this version`);
  const byContent = ordered.map(({ files }) =>
    groupedBy(
      files.filter(({ share }) => share),
      ({ share }) => share!.content,
    ),
  );
  const merged = [...new Set(byContent.flatMap((files) => [...files.keys()]))].flatMap((content) => {
    const copies = byContent.map((files) => files.get(content) ?? []);
    const most = copies.reduce((longest, own) => (own.length > longest.length ? own : longest));
    const lacking = copies.findIndex((own) => own.length < most.length);
    if (lacking < 0) return most.map((_, copy) => mergeFile(copies.map((own) => own[copy])));
    // That shard's own failure says more than the gap that it leaves.
    if (ordered[lacking].files.some(({ share }) => !share)) return copies.find((own) => own.length > 0)!;
    return refuse(
      `shard ${lacking + 1}/${reports.length} did not check ${most.at(-1)!.path}, or had another text of it`,
    );
  });
  const failures = distinct(unread, ({ path, diagnostics, error }) =>
    JSON.stringify([basename(path), diagnostics.map(keyOf), error]),
  );
  return { version: 1, files: [...merged, ...failures] };
}
