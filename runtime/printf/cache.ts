// The entry of printf/. The rest of it is loaded for the first format.
import type { ScalarContext } from '../values/context';
import type { Format } from './printf';

const CACHED_FORMATS = 512;
/** Longer formats are rarely used twice, and would let the cache hold much memory. */
const LONGEST_CACHED_FORMAT = 16384;

/** Makes the formats of a run, and keeps those that the program computes. */
export class FormatCache {
  private readonly formats = new Map<string, Format>();

  /** `isLintFatal` is left out if it could never be true, so that such a run pays for no checks. */
  constructor(
    private readonly context: ScalarContext,
    private readonly isLintFatal?: () => boolean,
  ) {}

  create(text: string): Format {
    const { context, isLintFatal } = this;
    const { Format, LintedFormat } = require('./printf') as typeof import('./printf');
    return isLintFatal ? new LintedFormat(context, text, isLintFatal) : new Format(context, text);
  }

  get(text: string): Format {
    return this.formats.get(text) ?? this.add(text);
  }

  private add(text: string): Format {
    const format = this.create(text);
    if (this.formats.size === CACHED_FORMATS) this.formats.clear();
    if (text.length <= LONGEST_CACHED_FORMAT) this.formats.set(text, format);
    return format;
  }
}
