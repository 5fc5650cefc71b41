import type { Edges } from '../records/edges';
import type { Runtime } from '../runtime';
import { Columns } from './columns';

/** The names from each file's first row, which the program also finds in FIELDS. */
export class Header extends Columns {
  private isNew = false;

  constructor(private readonly runtime: Runtime) {
    super(runtime.record);
  }

  take(edges: Edges, count: number): void {
    const { heap } = this.runtime;
    this.rename(Array.from({ length: count }, (_, index) => heap.read(edges.startOf(index + 1), edges.endOf(index + 1))));
    this.isNew = true;
  }

  /** The names, if a header was read since the last call. */
  handOver(): readonly string[] | undefined {
    const { isNew } = this;
    this.isNew = false;
    return isNew ? this.names : undefined;
  }

  override rename(names: readonly string[]): void {
    super.rename(names);
    const { runtime } = this;
    const { identifiers, modified } = runtime.program.facts;
    const isTheProgramsOwn = identifiers.get('FIELDS') === 'scalar' || modified.has('FIELDS');
    if (isTheProgramsOwn || !runtime.mentions('FIELDS')) return;
    const fields = runtime.globals.array('FIELDS');
    const name = runtime.context.newCell();
    fields.clear();
    names.forEach((text, index) => fields.set(index + 1, name.setInput(text).toValue()));
  }
}
