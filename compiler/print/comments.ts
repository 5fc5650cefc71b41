import type { WrittenToken } from './source-tokens';

/** Hands out the comments of a program in order, each once. */
export class Comments {
  private readonly queue: { comment: WrittenToken; follows: number | undefined }[] = [];
  private next = 0;

  constructor(tokens: readonly WrittenToken[]) {
    let endOfCode: number | undefined;
    for (const token of tokens) {
      if (token.gap.includes('\n')) endOfCode = undefined;
      if (token.kind === 'comment') this.queue.push({ comment: token, follows: endOfCode });
      else if (token.kind !== ';') endOfCode = token.end;
    }
  }

  takeBefore(position: number): WrittenToken[] {
    const first = this.next;
    while (this.next < this.queue.length && this.queue[this.next].comment.at < position)
      this.next++;
    return this.queue.slice(first, this.next).map(({ comment }) => comment);
  }

  /** The comment that shares its line with the code that ends here, if no other code is between them. */
  takeTrailing(end: number): WrittenToken | undefined {
    return this.queue[this.next]?.follows === end ? this.queue[this.next++].comment : undefined;
  }
}
