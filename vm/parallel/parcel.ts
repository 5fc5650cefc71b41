import type { Cell } from '../../runtime/values/cell';
import type { ScalarContext } from '../../runtime/values/context';

export type NumberList = Int32Array | Float64Array;
/** Returns a copy of a list that outlasts the next part. */
export type Keep = <List extends NumberList>(list: List) => List;

/**
 * The bulk of one reply. It lies in the worker's heap, where the main thread reads it. A copy in the message would cost
 * fresh pages each time, and transferring a buffer makes V8 discard all optimised code that uses typed arrays.
 */
export class Parcel {
  readonly output: Cell;
  private readonly lists: NumberList[] = [];

  constructor(context: ScalarContext) {
    this.output = context.newCell();
  }

  clear(): this {
    this.output.clear();
    for (const { byteOffset, byteLength } of this.lists.splice(0))
      this.output.heap.release(byteOffset, byteLength);
    return this;
  }

  readonly keep: Keep = (list) => {
    const { heap } = this.output;
    const copy = new (list instanceof Int32Array ? Int32Array : Float64Array)(
      heap.bytes.buffer as ArrayBuffer,
      heap.allocate(list.byteLength),
      list.length,
    );
    copy.set(list);
    this.lists.push(copy);
    return copy as typeof list;
  };
}
