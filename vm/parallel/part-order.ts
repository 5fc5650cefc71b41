import { AwkError } from '../../runtime/errors';
import type { Label, Part, StoredPiece } from './part-file';

/** A message lists at most so many runs of missing shards. */
const MOST_LISTED = 20;

/**
 * Hands on the pieces of parts in the order of the input, and sees that none is lost or counted
 * twice. Parts without a label keep the order in which they come.
 */
export class PartOrder {
  private first: Pick<Part, 'title' | 'label'> | undefined;
  /** Of all parts so far, by their shard. */
  private readonly titles = new Map<number, string>();
  /** Those that came before their turn. */
  private readonly waiting = new Map<number, Part>();
  private nextIndex = 1;
  /** The input is merged up to here. */
  private position = 0;

  constructor(private readonly merge: (piece: StoredPiece, title: string) => void) {}

  add(part: Part): void {
    const { title, label, pieces } = part;
    checkSameRun((this.first ??= { title, label }), part);
    if (!label) return pieces.forEach((piece) => this.merge(piece, title));
    const twin = this.titles.get(label.index);
    if (twin) refuse(`shard ${nameOf(label)} is given twice, as ${twin} and as ${title}`);
    this.titles.set(label.index, title);
    this.waiting.set(label.index, part);
    for (let next; (next = this.waiting.get(this.nextIndex));) {
      this.waiting.delete(this.nextIndex++);
      this.mergeInTurn(next);
    }
  }

  finish(): void {
    const label = this.first?.label;
    if (!label) return;
    const { count, end } = label;
    const missing = count - this.titles.size;
    if (missing > 0) {
      const list = listGaps([...this.titles.keys()], count);
      refuse(
        `${missing > 1 ? `shards ${list} of ${count} are` : `shard ${list} of ${count} is`} missing`,
      );
    }
    if (this.position !== end) refuseCuts('the last part does not end where the input does');
  }

  private mergeInTurn({ title, pieces }: Part): void {
    for (const piece of pieces) {
      const { start, end } = piece.span ?? { start: NaN, end: NaN };
      // An earlier piece found its cut to be wrong, and has read this one too.
      if (end <= this.position) continue;
      if (start !== this.position) refuseCuts(`${title} does not start where the one before ends`);
      this.merge(piece, title);
      this.position = end;
    }
  }
}

function checkSameRun(first: Pick<Part, 'title' | 'label'>, { title, label }: Part): void {
  const describe = (label: Label | undefined): string =>
    label ? `is shard ${nameOf(label)}` : 'was made without --shard';
  if (label?.count !== first.label?.count)
    refuse(`${title} ${describe(label)}, but ${first.title} ${describe(first.label)}`);
  if (label?.input !== first.label?.input)
    refuse(`${title} was cut from files of other names or sizes than ${first.title}`);
}

/** As `sbatch --array` takes them: 2,5-7 */
function listGaps(present: readonly number[], count: number): string {
  const bounds = [0, ...[...present].sort((a, b) => a - b), count + 1];
  const gaps = bounds.slice(1).flatMap((bound, index) => {
    const [from, to] = [bounds[index] + 1, bound - 1];
    return from > to ? [] : from === to ? `${from}` : `${from}-${to}`;
  });
  return gaps.slice(0, MOST_LISTED).join() + (gaps.length > MOST_LISTED ? ',...' : '');
}

function nameOf({ index, count }: Label): string {
  return `${index} of ${count}`;
}

function refuseCuts(problem: string): never {
  refuse(`${problem}; give every shard the same options for its input`);
}

function refuse(problem: string): never {
  throw new AwkError(`cannot merge: ${problem}`);
}
