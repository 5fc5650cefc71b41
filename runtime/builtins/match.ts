import type { AwkArray } from '../arrays/array';
import type { Regex } from '../regex/regex';
import { charactersBetween } from '../text/characters';
import { Cell, State } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { Counter } from '../variables/special-names';

/** `match`, which sets RSTART and RLENGTH in the table of numbers. */
export class Matching {
  private readonly group: Cell;
  private readonly key: Cell;

  constructor(context: ScalarContext, private readonly numbers: Float64Array, private readonly subscriptSeparator: Cell) {
    this.group = new Cell(context);
    this.key = new Cell(context);
  }

  match(text: Cell, regex: Regex): number {
    const { start, end } = text.toText();
    const isFound = regex.search(start, end, start);
    const position = isFound ? charactersBetween(text, start, regex.matchStart) + 1 : 0;
    this.numbers[Counter.RSTART] = position;
    this.numbers[Counter.RLENGTH] = isFound ? charactersBetween(text, regex.matchStart, regex.matchEnd) : -1;
    return position;
  }

  matchWithGroups(text: Cell, regex: Regex, groups: AwkArray): number {
    const position = this.match(text, regex);
    groups.clear();
    if (position === 0) return 0;
    const ranges = regex.captures(text.start, text.end);
    for (let index = 0; index <= regex.groupCount; index++) {
      const [start, end] = [ranges[2 * index], ranges[2 * index + 1]];
      if (start < 0) continue;
      groups.store(groups.slotOfNumber(index), this.group.setView(start, end, State.InputText));
      this.storeDetail(groups, index, 'start', charactersBetween(text, text.start, start) + 1);
      this.storeDetail(groups, index, 'length', charactersBetween(text, start, end));
    }
    return position;
  }

  private storeDetail(groups: AwkArray, index: number, name: string, value: number): void {
    const key = this.key.clear();
    key.putInteger(index);
    key.put(this.subscriptSeparator);
    key.putString(name);
    groups.storeNumber(groups.slotOfCell(key), value);
  }
}
