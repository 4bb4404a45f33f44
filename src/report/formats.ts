import { formatGithub } from './github.js';
import { formatJunit } from './junit.js';
import type { Report } from './report.js';
import { formatSarif } from './sarif.js';
import { toJson, type TextOptions } from './style.js';
import { formatText } from './text.js';

export type Format = 'text' | 'json' | 'sarif' | 'junit' | 'github';

export interface FormatOptions extends TextOptions {
  /** Default: `text`. */
  readonly format?: Format;
}

const WRITERS: Readonly<Record<Format, (report: Report, options: TextOptions) => string>> = {
  text: formatText,
  json: toJson,
  sarif: formatSarif,
  junit: formatJunit,
  github: formatGithub,
};

/** What `laminar check` prints. */
export function formatReport(report: Report, { format = 'text', ...options }: FormatOptions = {}): string {
  if (!Object.hasOwn(WRITERS, format))
    throw new RangeError(`there is no format ${format}; the formats are ${Object.keys(WRITERS).join(', ')}`);
  return WRITERS[format](report, options);
}
