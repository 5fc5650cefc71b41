import type { Heap } from '../memory/heap';
import type { RegexOptions } from './parse/char-set';
import type { Regex } from './regex';

/** A program without regexes starts sooner without the engine. */
export const loadRegexEngine = (): typeof import('./regex') =>
  require('./regex') as typeof import('./regex');

const RECENT = 64;
const MOST_YOUNG = 64;
const MOST_OLD = 8192;
const MOST_REMEMBERED = 4 * MOST_OLD;
const MOST_SOURCE_BYTES = 2 << 20;
const MOST_AUTOMATON_BYTES = 256 << 20;
/** Automata grow while they are used, so their memory is added up after this many lookups. */
const LOOKUPS_PER_MEMORY_CHECK = 1 << 15;

/** The regexes of one kind of case handling, by source. */
interface Partition {
  readonly options: RegexOptions;
  readonly bySource: Map<string, Regex>;
  last: Regex | null;
  /** By a rough hash of the source. */
  readonly recent: (Regex | undefined)[];
}

interface Entry {
  readonly regex: Regex;
  readonly partition: Partition;
  readonly hash: number;
}

/**
 * Builds the regexes that a program makes from strings, and keeps a bounded number of them.
 * A new one joins the small young generation, and the old one if it comes back after being dropped.
 * Patterns that are built from the input and used
 * once thus die young, which takes a fraction of the time and memory.
 */
export class RegexCache {
  private readonly exact: Partition;
  private readonly folding: Partition;
  /** The oldest first. */
  private readonly young: Entry[] = [];
  private readonly old: Entry[] = [];
  private readonly droppedHashes = new Set<number>();
  private sourceBytes = 0;
  private lookups = 0;

  constructor(
    private readonly heap: Heap,
    { utf8, dialect, warn }: Omit<RegexOptions, 'ignoreCase'>,
  ) {
    const warned = new Set<string>();
    const warnOnce = (message: string): void => {
      if (!warned.has(message)) warn?.(message);
      warned.add(message);
    };
    const partition = (ignoreCase: boolean): Partition => ({
      options: { utf8, ignoreCase, dialect, warn: warnOnce },
      bySource: new Map(),
      last: null,
      recent: Array.from({ length: RECENT }),
    });
    this.exact = partition(false);
    this.folding = partition(true);
  }

  get(source: string, ignoreCase: boolean): Regex {
    const partition = ignoreCase ? this.folding : this.exact;
    if (partition.last !== null && partition.last.source === source) return partition.last;
    if (++this.lookups === LOOKUPS_PER_MEMORY_CHECK) this.checkMemory();
    return (partition.last = partition.bySource.get(source) ?? this.add(source, partition));
  }

  /**
   * The same for a source in the heap, which need not become a string if it was asked for lately.
   */
  forBytes(start: number, end: number, ignoreCase: boolean): Regex {
    const { bytes } = this.heap;
    const { recent } = ignoreCase ? this.folding : this.exact;
    const place =
      (end - start + 7 * bytes[start] + 13 * bytes[end - 1] + 29 * bytes[(start + end) >>> 1]) &
      (RECENT - 1);
    const known = recent[place];
    return known !== undefined && this.heap.holds(start, end, known.source)
      ? known
      : (recent[place] = this.get(this.heap.read(start, end), ignoreCase));
  }

  /** The same as `get`, for a source that mostly comes with the same `hint`. */
  forString(source: string, hint: number, ignoreCase: boolean): Regex {
    const { recent } = ignoreCase ? this.folding : this.exact;
    const known = recent[hint & (RECENT - 1)];
    return known !== undefined && known.source === source
      ? known
      : (recent[hint & (RECENT - 1)] = this.get(source, ignoreCase));
  }

  /** Compiles nothing. */
  peek(source: string, ignoreCase: boolean): Regex | undefined {
    return (ignoreCase ? this.folding : this.exact).bySource.get(source);
  }

  private add(source: string, partition: Partition): Regex {
    const { young, old } = this;
    const entry = {
      regex: new (loadRegexEngine().Regex)(this.heap, source, partition.options),
      partition,
      hash: hashOf(source),
    };
    const hasReturned = this.droppedHashes.has(entry.hash);
    this.sourceBytes += source.length;
    if (hasReturned && old.length === MOST_OLD) this.dropOld();
    if (!hasReturned && young.length === MOST_YOUNG) this.dropYoung();
    while (this.sourceBytes > MOST_SOURCE_BYTES && young.length > 0) this.dropYoung();
    while (this.sourceBytes > MOST_SOURCE_BYTES && old.length > 0) this.dropOld();
    (hasReturned ? old : young).push(entry);
    partition.bySource.set(source, entry.regex);
    return entry.regex;
  }

  private dropYoung(): void {
    this.drop(this.young[0]);
    this.young.shift();
  }

  /** At random: with too many patterns used in turn, dropping the oldest would miss every time. */
  private dropOld(): void {
    const { old } = this;
    const index = Math.floor(Math.random() * old.length);
    this.drop(old[index]);
    old[index] = old[old.length - 1];
    old.pop();
  }

  private drop({ regex, partition, hash }: Entry): void {
    if (this.droppedHashes.size === MOST_REMEMBERED) this.droppedHashes.clear();
    this.droppedHashes.add(hash);
    partition.bySource.delete(regex.source);
    if (partition.last === regex) partition.last = null;
    partition.recent.fill(undefined);
    this.sourceBytes -= regex.source.length;
    regex.release();
  }

  private checkMemory(): void {
    const entries = [...this.young, ...this.old];
    this.lookups = 0;
    if (entries.reduce((sum, { regex }) => sum + regex.footprint, 0) <= MOST_AUTOMATON_BYTES)
      return;
    for (const { regex } of entries) regex.release();
  }
}

function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}
