// Which values of a JSON file are its records: those at the top, the elements of its one array, or
// those of the arrays at the path of `--records`.
import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { InputWindow } from '../../records/separators';
import { BYTE_ORDER_MARK } from '../../text/utf8';
import type { ScalarContext } from '../../values/context';
import { Fault, isOpener, JsonScanner, unescapeJson } from './scanner';

/** `[INFO] ready`, `[2026-03-01 10:00] ready` and `[17] ready` are lines of a log. */
export const STARTS_LIKE_ARRAY =
  /^\[\s*(?:[[{"]|$|\]\s*(?:$|[[{])|(?:true|false|null|NaN|-?Infinity|-?\d[\d.]*(?:[eE][-+]?\d+)?)\s*(?:,|$|\]\s*(?:$|[[{])))/;
const ARRAY_SAMPLE_BYTES = 256;
/**
 * Before more of a first line than this is held in memory,
 * the file is asked whether a second follows.
 */
const LONG_LINE = 1 << 20;
/** An array that is still open after so many bytes is taken to hold the records. */
export const LONGEST_LOOK_AHEAD = 128 << 20;
const MOST_PATHS_NOTED = 8;
const DEEPEST_NOTED = 3;

/** Moves a window over what lies between the records of one file. */
export abstract class RecordFinder {
  /** Text before the first value, such as a comment, settles nothing. */
  hasSeenValue = false;
  /** The outermost bracket that is open, while that is in the chunk, or 0. */
  openedAt = 0;
  protected readonly scanner: JsonScanner;

  constructor(protected readonly heap: Heap) {
    this.scanner = new JsonScanner(heap);
  }

  /** Whether the window stands in an array or an object that is no record itself. */
  abstract get isInside(): boolean;

  /** Whether a reader further on would find the same records. */
  abstract get canBeResumed(): boolean;

  /** Returns false if it takes more input to reach one. */
  abstract skipToRecord(window: InputWindow): boolean;

  abstract noteBrokenValue(endsLine: boolean): void;

  /**
   * Returns false if nothing else is left.
   * Files that were joined bring their byte-order marks along.
   */
  protected skipSpace(window: InputWindow): boolean {
    const { scanner, heap } = this;
    const { filled, atEnd } = window;
    scanner.end = filled;
    while ((window.position = scanner.space(window.position)) < filled) {
      const { position } = window;
      if (heap.bytes[position] !== 0xef) return true;
      const mark = heap.read(position, Math.min(position + BYTE_ORDER_MARK.length, filled));
      if (mark !== BYTE_ORDER_MARK) return mark.length === BYTE_ORDER_MARK.length || atEnd;
      window.position += mark.length;
    }
    return false;
  }

  /** For the bracket at the window's position. Undefined if it takes more input to tell. */
  protected opensArray({ position, filled, atEnd }: InputWindow): boolean | undefined {
    const sample = this.heap.read(position, Math.min(filled, position + ARRAY_SAMPLE_BYTES));
    const [line] = sample.split('\n', 1);
    if (line === sample && sample.length < ARRAY_SAMPLE_BYTES && !atEnd) return undefined;
    return STARTS_LIKE_ARRAY.test(line);
  }
}

/** Whether the values of a file follow one another, or are the elements of a top-level array. */
const enum Layout {
  Unknown,
  Values,
  Array,
}

export class TopLevelFinder extends RecordFinder {
  private layout = Layout.Unknown;
  private isOneLine: boolean | undefined = undefined;

  /** `isKnownToBeOneLine` may take long, and is asked once at most. */
  constructor(
    heap: Heap,
    isResumed: boolean,
    private readonly isKnownToBeOneLine: () => boolean,
  ) {
    super(heap);
    this.hasSeenValue = isResumed;
    if (isResumed) this.layout = Layout.Values;
  }

  get isInside(): boolean {
    return this.layout === Layout.Array;
  }

  /** A top-level array may end anywhere, and a reader further on would not know. */
  get canBeResumed(): boolean {
    return this.layout === Layout.Values && this.hasSeenValue;
  }

  noteBrokenValue(): void {
    if (!this.hasSeenValue && !this.isInside) this.layout = Layout.Unknown;
  }

  skipToRecord(window: InputWindow): boolean {
    for (; this.skipSpace(window); window.position++) {
      const byte = this.heap.bytes[window.position];
      if (this.layout === Layout.Unknown) {
        this.layout = byte === Byte.OpenBracket ? this.layoutOfArray(window) : Layout.Values;
        if (this.layout !== Layout.Unknown) window.scanned = 0;
        if (this.layout !== Layout.Array) return this.layout === Layout.Values;
        this.openedAt = window.position;
      } else if (this.layout === Layout.Array && byte === Byte.CloseBracket) {
        this.layout = Layout.Unknown;
      } else if (this.layout !== Layout.Array || byte !== Byte.Comma) {
        return true;
      }
    }
    return false;
  }

  /**
   * An array on one line, with more values behind it, is a record like them. Any other holds the
   * records.
   */
  private layoutOfArray(window: InputWindow): Layout {
    const { scanner, heap } = this;
    const { position, filled, atEnd } = window;
    const isArray = this.opensArray(window);
    if (!isArray) return isArray === undefined ? Layout.Unknown : Layout.Values;
    const lineEnd = heap.kernel.findByte(Math.max(position, window.scanned), filled, Byte.Newline);
    window.scanned = lineEnd < 0 ? filled : lineEnd;
    const length = window.scanned - position;
    if (length > LONGEST_LOOK_AHEAD) return Layout.Array;
    if (length > LONG_LINE && (this.isOneLine ??= this.isKnownToBeOneLine())) return Layout.Array;
    if (lineEnd < 0) return atEnd ? Layout.Array : Layout.Unknown;
    scanner.end = lineEnd;
    const isWhole = scanner.value(position) >= 0;
    scanner.end = filled;
    if (!isWhole) return Layout.Array;
    return scanner.space(lineEnd) < filled ? Layout.Values : atEnd ? Layout.Array : Layout.Unknown;
  }
}

/** An object or an array that is open. */
interface Level {
  readonly closer: number;
  /** What is left of the path: nothing in an array of records, and undefined off the path. */
  readonly rest: string | undefined;
  /** The path to it, with a point behind it. */
  readonly prefix: string;
  index: number;
}

/**
 * Holds no more of the input than one record.
 * A step that is no index applies to every element of an array.
 */
export class PathFinder extends RecordFinder {
  /** Whether an array was found at the path, and some of those that were passed over. */
  isFound: boolean;
  hasOpenedAny = false;
  readonly otherArrays = new Set<string>();
  private readonly path: string;
  private readonly levels: Level[] = [];
  /** Whether the top-level value that is open has had a line end between its parts. */
  private isOnSeveralLines = false;

  constructor(
    private readonly context: ScalarContext,
    isResumed: boolean,
    path: string,
  ) {
    super(context.heap);
    this.path = path.replace(/^\./, '');
    this.isFound = isResumed || this.path === '';
  }

  get isInside(): boolean {
    return this.levels.length > 0;
  }

  get canBeResumed(): boolean {
    return this.isFound && !this.isInside;
  }

  /** Where each value has a line, one that is cut off must not take in those after it. */
  noteBrokenValue(endsLine: boolean): void {
    if (endsLine && !this.isOnSeveralLines) this.levels.length = 0;
  }

  protected override skipSpace(window: InputWindow): boolean {
    const start = window.position;
    const hasMore = super.skipSpace(window);
    this.isOnSeveralLines =
      this.isInside &&
      (this.isOnSeveralLines ||
        (window.position > start &&
          this.heap.kernel.findByte(start, window.position, Byte.Newline) >= 0));
    return hasMore;
  }

  skipToRecord(window: InputWindow): boolean {
    const { levels, path } = this;
    while (this.skipSpace(window)) {
      const byte = this.heap.bytes[window.position];
      const level = levels.at(-1);
      if (!level) {
        const opens =
          byte === Byte.OpenBracket
            ? this.opensArray(window)
            : byte === Byte.OpenBrace && path !== '';
        if (!opens) return opens === false;
        this.openedAt = window.position;
        this.enter(window, window.position, path, '');
      } else if (byte === level.closer || byte === Byte.Comma) {
        if (byte === Byte.Comma) level.index++;
        else levels.pop();
        window.position++;
      } else if (level.rest === '') {
        return true;
      } else if (byte === Byte.CloseBracket) {
        // The object lacks its brace.
        levels.pop();
      } else {
        const fault = this.passMember(window, level);
        // What is broken becomes a record, so that it is counted.
        if (fault < 0) return fault === Fault.Invalid || window.atEnd;
      }
    }
    return false;
  }

  /** Steps over a member, or into it. Returns a `Fault` if it cannot. */
  private passMember(window: InputWindow, level: Level): number {
    const { scanner } = this;
    const { position, filled } = window;
    const isElement = level.closer === Byte.CloseBracket;
    const keyEnd = isElement ? position : scanner.key(position);
    const value = isElement ? position : scanner.afterKey(keyEnd);
    if (value < 0 || value === filled) return value < 0 ? value : Fault.Incomplete;
    const key = isElement ? String(level.index) : this.keyAt(position, keyEnd);
    const first = this.heap.bytes[value];
    const appliesToAll = isElement && !/^\d+(\.|$)/.test(level.rest ?? '');
    const rest = appliesToAll ? level.rest : restAfter(key, level.rest);
    const prefix = appliesToAll ? level.prefix : `${level.prefix}${key}.`;
    if (rest === '' ? first === Byte.OpenBracket : rest !== undefined && isOpener(first))
      return this.enter(window, value, rest, prefix);
    if (first === Byte.OpenBracket && !isElement && this.otherArrays.size < MOST_PATHS_NOTED)
      this.otherArrays.add(prefix.slice(0, -1));
    const end = scanner.value(value);
    const mayHoldArrays =
      !this.isFound && first === Byte.OpenBrace && this.levels.length < DEEPEST_NOTED;
    // A container that is not all there yet is passed piece by piece.
    if (isOpener(first) && (end < 0 || mayHoldArrays))
      return this.enter(window, value, undefined, prefix);
    if (end < 0 || end === filled) return end < 0 ? end : Fault.Incomplete;
    return (window.position = end);
  }

  private enter(window: InputWindow, at: number, rest: string | undefined, prefix: string): number {
    // Each closer comes two after its opener in ASCII.
    this.levels.push({ closer: this.heap.bytes[at] + 2, rest, prefix, index: 0 });
    this.isFound ||= rest === '';
    this.hasOpenedAny = true;
    return (window.position = at + 1);
  }

  private keyAt(start: number, end: number): string {
    const key = this.context.keyCell.clear();
    unescapeJson(key, start + 1, end - 1);
    return key.toString();
  }
}

function restAfter(key: string, path: string | undefined): string | undefined {
  return path === key || path?.startsWith(`${key}.`) ? path.slice(key.length + 1) : undefined;
}
