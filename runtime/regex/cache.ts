import type { Heap } from '../memory/heap';
import type { RegexOptions } from './parse/options';
import { Regex } from './regex';

const MOST_REGEXES = 8192;
const MOST_SOURCE_BYTES = 4 << 20;
const MOST_AUTOMATON_BYTES = 256 << 20;
/** Automata grow while they are used, so their memory is added up after this many lookups. */
const LOOKUPS_PER_AUDIT = 1 << 15;

/** The regexes of one kind of case handling, by source. */
interface Shelf {
  readonly options: RegexOptions;
  readonly bySource: Map<string, Regex>;
  last: Regex | null;
}

/** Compiles the regexes that a program builds from strings, and keeps a bounded number of them. */
export class RegexCache {
  private readonly exact: Shelf;
  private readonly folding: Shelf;
  private readonly entries: { readonly regex: Regex; readonly shelf: Shelf }[] = [];
  private sourceBytes = 0;
  private lookups = 0;

  constructor(private readonly heap: Heap, { utf8, dialect, warn }: Omit<RegexOptions, 'ignoreCase'>) {
    const warned = new Set<string>();
    const warnOnce = (message: string): void => {
      if (!warned.has(message)) warn?.(message);
      warned.add(message);
    };
    const shelf = (ignoreCase: boolean): Shelf =>
      ({ options: { utf8, ignoreCase, dialect, warn: warnOnce }, bySource: new Map(), last: null });
    this.exact = shelf(false);
    this.folding = shelf(true);
  }

  get(source: string, ignoreCase: boolean): Regex {
    const shelf = ignoreCase ? this.folding : this.exact;
    if (shelf.last !== null && shelf.last.source === source) return shelf.last;
    if (++this.lookups === LOOKUPS_PER_AUDIT) this.audit();
    return shelf.last = shelf.bySource.get(source) ?? this.add(source, shelf);
  }

  private add(source: string, shelf: Shelf): Regex {
    const { entries } = this;
    const regex = new Regex(this.heap, source, shelf.options);
    this.sourceBytes += source.length;
    while (entries.length === MOST_REGEXES || (entries.length > 0 && this.sourceBytes > MOST_SOURCE_BYTES)) this.evict();
    entries.push({ regex, shelf });
    shelf.bySource.set(source, regex);
    return regex;
  }

  /** At random: with too many patterns used in turn, dropping the oldest would miss every time. */
  private evict(): void {
    const { entries } = this;
    const index = Math.floor(Math.random() * entries.length);
    const { regex, shelf } = entries[index];
    entries[index] = entries[entries.length - 1];
    entries.pop();
    shelf.bySource.delete(regex.source);
    if (shelf.last === regex) shelf.last = null;
    this.sourceBytes -= regex.source.length;
    regex.release();
  }

  private audit(): void {
    this.lookups = 0;
    if (this.entries.reduce((sum, { regex }) => sum + regex.footprint, 0) <= MOST_AUTOMATON_BYTES) return;
    for (const { regex } of this.entries) regex.release();
  }
}
