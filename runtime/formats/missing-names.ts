// The constant names that a program has asked for in vain, which are most likely misspelt.
import { quoteString } from '../text/escapes';
import { closestWord } from '../text/spelling';
import type { Cell } from '../values/cell';
import type { InputWarnings } from './warnings';

/** Listing a record's names takes long, so only the first few are searched for a similar one. */
const RECORDS_SEARCHED = 50;
const MOST_LISTED = 12;

interface Finding {
  readonly name: string;
  readonly isFound: boolean;
  readonly nearest?: string;
  /** The names of the first record that lacked it and had any. */
  readonly others?: readonly string[];
}

export type NameFindings = readonly Finding[];

interface Search {
  misses: number;
  nearest?: string;
  others?: readonly string[];
}

export class MissingNames {
  /** Whether any name is still to be found. */
  isSearching = false;
  private readonly searches = new Map<string, Search>();

  constructor(
    private readonly names: readonly string[],
    private readonly warnings: InputWarnings,
  ) {
    this.restart();
  }

  noteFound(name: Cell): void {
    if (this.searches.delete(name.toString())) this.isSearching = this.searches.size > 0;
  }

  noteMissing(name: Cell, record: { allNames(): string[] }): void {
    const search = this.searches.get(name.toString());
    if (!search || search.nearest !== undefined || search.misses === RECORDS_SEARCHED) return;
    const names = record.allNames();
    if (names.length === 0) return;
    search.misses++;
    search.others ??= names.slice(0, MOST_LISTED + 1);
    search.nearest = nearestName(name.toString(), names);
  }

  /** Returns, and forgets, what was found out. */
  handOver(): NameFindings {
    const findings = this.names.map((name): Finding => {
      const search = this.searches.get(name);
      return { name, isFound: !search, nearest: search?.nearest, others: search?.others };
    });
    this.restart();
    return findings;
  }

  add(findings: NameFindings): void {
    for (const { name, isFound, nearest, others } of findings) {
      const search = this.searches.get(name);
      if (isFound) this.searches.delete(name);
      if (!search) continue;
      search.others ??= others;
      if (search.misses < RECORDS_SEARCHED) search.nearest ??= nearest;
    }
    this.isSearching = this.searches.size > 0;
  }

  report(): void {
    for (const [name, { nearest, others }] of this.searches) {
      if (!others) continue;
      const listed = others.map((other, index) =>
        index < MOST_LISTED ? quoteString(other) : '...',
      );
      this.warnings.giveAtEnd(
        'name',
        `no record that was asked for the field ${quoteString(name)} had it`,
        nearest === undefined
          ? `the first one had ${listed.join(', ')}`
          : `the nearest name is ${quoteString(nearest)}`,
      );
    }
  }

  private restart(): void {
    for (const name of this.names) this.searches.set(name, { misses: 0 });
    this.isSearching = this.names.length > 0;
  }
}

/** A name may be misspelt, in the wrong case, or lack the start of its path. */
function nearestName(name: string, names: readonly string[]): string | undefined {
  const lowered = names.map((other) => other.toLowerCase());
  const ending = `.${name.toLowerCase()}`;
  const nearest = closestWord(name, lowered) ?? lowered.find((other) => other.endsWith(ending));
  return nearest === undefined ? undefined : names[lowered.indexOf(nearest)];
}
