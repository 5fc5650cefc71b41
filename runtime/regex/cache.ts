import type { Heap } from '../memory/heap';
import type { RegexOptions } from './parse/options';
import { Regex } from './regex';

const MOST_NEWCOMERS = 64;
const MOST_REGULARS = 8192;
const MOST_REMEMBERED = 4 * MOST_REGULARS;
const MOST_SOURCE_BYTES = 2 << 20;
const MOST_AUTOMATON_BYTES = 256 << 20;
/** Automata grow while they are used, so their memory is added up after this many lookups. */
const LOOKUPS_PER_AUDIT = 1 << 15;

/** The regexes of one kind of case handling, by source. */
interface Shelf {
  readonly options: RegexOptions;
  readonly bySource: Map<string, Regex>;
  last: Regex | null;
}

interface Entry {
  readonly regex: Regex;
  readonly shelf: Shelf;
  readonly hash: number;
}

/**
 * Compiles the regexes that a program builds from strings, and keeps a bounded number of them.
 * A new one stays only briefly, and for long once it has come back. Patterns that are built from the input and used
 * once thus die young, which takes a fraction of the time and memory.
 */
export class RegexCache {
  private readonly exact: Shelf;
  private readonly folding: Shelf;
  /** The oldest first. */
  private readonly newcomers: Entry[] = [];
  private readonly regulars: Entry[] = [];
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
    const shelf = (ignoreCase: boolean): Shelf => ({
      options: { utf8, ignoreCase, dialect, warn: warnOnce },
      bySource: new Map(),
      last: null,
    });
    this.exact = shelf(false);
    this.folding = shelf(true);
  }

  get(source: string, ignoreCase: boolean): Regex {
    const shelf = ignoreCase ? this.folding : this.exact;
    if (shelf.last !== null && shelf.last.source === source) return shelf.last;
    if (++this.lookups === LOOKUPS_PER_AUDIT) this.audit();
    return (shelf.last = shelf.bySource.get(source) ?? this.add(source, shelf));
  }

  private add(source: string, shelf: Shelf): Regex {
    const { newcomers, regulars } = this;
    const entry = {
      regex: new Regex(this.heap, source, shelf.options),
      shelf,
      hash: hashOf(source),
    };
    const hasReturned = this.droppedHashes.has(entry.hash);
    this.sourceBytes += source.length;
    if (hasReturned && regulars.length === MOST_REGULARS) this.dropRegular();
    if (!hasReturned && newcomers.length === MOST_NEWCOMERS) this.dropNewcomer();
    while (this.sourceBytes > MOST_SOURCE_BYTES && newcomers.length > 0) this.dropNewcomer();
    while (this.sourceBytes > MOST_SOURCE_BYTES && regulars.length > 0) this.dropRegular();
    (hasReturned ? regulars : newcomers).push(entry);
    shelf.bySource.set(source, entry.regex);
    return entry.regex;
  }

  private dropNewcomer(): void {
    this.drop(this.newcomers[0]);
    this.newcomers.shift();
  }

  /** At random: with too many patterns used in turn, dropping the oldest would miss every time. */
  private dropRegular(): void {
    const { regulars } = this;
    const index = Math.floor(Math.random() * regulars.length);
    this.drop(regulars[index]);
    regulars[index] = regulars[regulars.length - 1];
    regulars.pop();
  }

  private drop({ regex, shelf, hash }: Entry): void {
    if (this.droppedHashes.size === MOST_REMEMBERED) this.droppedHashes.clear();
    this.droppedHashes.add(hash);
    shelf.bySource.delete(regex.source);
    if (shelf.last === regex) shelf.last = null;
    this.sourceBytes -= regex.source.length;
    regex.release();
  }

  private audit(): void {
    const entries = [...this.newcomers, ...this.regulars];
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
