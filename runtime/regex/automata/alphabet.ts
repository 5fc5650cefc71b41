import { characterWidth, wideCharacter, widthBefore } from '../../text/utf8';
import { CharSet, type RegexOptions, Wide, wordClass } from '../parse/char-set';
import type { ParsedRegex } from '../parse/parser';
import { Holds } from '../parse/tree';

/** What stands on one side of a position, as far as assertions care. */
export const enum Side {
  Edge,
  Other,
  Word,
  /** The end of a stream that may go on. */
  Unknown,
}

const MOST_WIDE_REMEMBERED = 1 << 15;

/** Sorts characters into classes whose members a regex cannot tell apart. */
export class Alphabet {
  /** In UTF-8 mode all bytes above 127 share a class that stands for "decode the character". */
  readonly classOfByte = new Uint8Array(256);
  /** A member of each class of bytes. */
  readonly samples: number[] = [];
  readonly utf8: boolean;
  /** Whether all wide characters are in one class. */
  readonly wideIsUniform: boolean;
  /** Null if no assertion asks about words. */
  private readonly words: CharSet | null;
  private readonly wideSets: readonly CharSet[];
  private wide:
    { readonly byCharacter: Map<number, number>; readonly bySets: Map<string, number> } | undefined;

  constructor(
    private readonly bytes: Uint8Array,
    { tree, sets }: ParsedRegex,
    options: RegexOptions,
  ) {
    this.utf8 = options.utf8;
    this.words =
      tree.holds & Holds.WordAssertion ? new CharSet(options).addClass(wordClass()) : null;
    const allSets = this.words === null ? sets : [...sets, this.words];
    this.wideSets = allSets.filter((set) => set.wide === Wide.Some);
    this.wideIsUniform = this.wideSets.length === 0;
    this.classifyBytes(allSets);
  }

  isWide(byte: number): boolean {
    return byte >= 128 && this.utf8;
  }

  widthAt(at: number, end: number): number {
    return this.isWide(this.bytes[at]) ? characterWidth(this.bytes, at, end) : 1;
  }

  widthBefore(start: number, at: number): number {
    return this.isWide(this.bytes[at - 1]) ? widthBefore(this.bytes, start, at) : 1;
  }

  characterAt(at: number, width: number): number {
    return this.isWide(this.bytes[at]) ? wideCharacter(this.bytes, at, width) : this.bytes[at];
  }

  /** Wide classes have numbers of their own, given out as characters are met. */
  classOfWide(character: number): number {
    if (this.wideIsUniform) return 0;
    const { byCharacter, bySets } = (this.wide ??= {
      byCharacter: new Map<number, number>(),
      bySets: new Map<string, number>(),
    });
    let found = byCharacter.get(character);
    if (found === undefined) {
      const memberships = this.wideSets.map((set) => Number(set.has(character))).join('');
      found = bySets.get(memberships) ?? bySets.size;
      bySets.set(memberships, found);
      if (byCharacter.size === MOST_WIDE_REMEMBERED) byCharacter.clear();
      byCharacter.set(character, found);
    }
    return found;
  }

  sideOf(character: number): Side {
    return this.words?.has(character) ? Side.Word : Side.Other;
  }

  /** `edge` is what lies before `start`. */
  sideBefore(start: number, at: number, edge: Side): Side {
    if (at === start) return edge;
    if (this.words === null) return Side.Other;
    const width = this.widthBefore(start, at);
    return this.sideOf(this.characterAt(at - width, width));
  }

  sideAfter(at: number, end: number): Side {
    if (at === end) return Side.Edge;
    return this.words === null
      ? Side.Other
      : this.sideOf(this.characterAt(at, this.widthAt(at, end)));
  }

  /** Each set splits every class that it holds a part of. */
  private classifyBytes(sets: readonly CharSet[]): void {
    const { classOfByte, samples } = this;
    const sizes = this.utf8 ? [128, 128] : [256];
    if (this.utf8) classOfByte.fill(1, 128);
    for (const set of sets) {
      const members = set.narrow.members();
      const inside = sizes.map(() => 0);
      for (const byte of members) inside[classOfByte[byte]]++;
      const renamed = inside.map((count, old) => {
        if (count === 0 || count === sizes[old]) return old;
        sizes[old] -= count;
        return sizes.push(count) - 1;
      });
      for (const byte of members) classOfByte[byte] = renamed[classOfByte[byte]];
    }
    for (let i = 0; i < sizes.length; i++) samples.push(classOfByte.indexOf(i));
  }
}
