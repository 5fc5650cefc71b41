import { Cell, Has } from './cell';
import type { ScalarContext } from './context';

/** More than any operation reads at once, so that none loses an operand to the next. */
const HOLDERS = 8;

/** Keeps the bytes of the long strings used last, so that a loop over one does not copy it in each round. */
export class LongStrings {
  /** The most recently used comes first. */
  private readonly holders: Cell[] = [];

  constructor(private readonly context: ScalarContext) {}

  holderOf(text: string): Cell {
    const { holders } = this;
    let index = 0;
    while (index < holders.length && holders[index].string !== text) index++;
    if (index === holders.length) {
      if (index < HOLDERS) holders.push(new Cell(this.context));
      else index--;
      holders[index].clear().putString(text);
      holders[index].state |= Has.String;
    }
    const holder = holders[index];
    // An equal string may be another object; remembering this one makes the next comparison instant.
    holder.string = text;
    for (; index > 0; index--) holders[index] = holders[index - 1];
    holders[0] = holder;
    return holder;
  }
}
