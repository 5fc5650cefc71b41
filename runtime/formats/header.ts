import type { Runtime } from '../runtime';
import { Columns } from './columns';
import { excerpt } from './warnings';

/** The names from each file's first row, which the program also finds in FIELDS. */
export class Header extends Columns {
  private isNew = false;

  constructor(private readonly runtime: Runtime) {
    super(runtime.record);
  }

  take(names: readonly string[]): void {
    this.rename(names);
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

  protected override lookUp(name: string): number {
    const field = super.lookUp(name);
    const twin = this.names.indexOf(this.names[field - 1], field) + 1;
    if (twin > 0)
      this.runtime.format?.warn(
        'columns',
        `columns ${field} and ${twin} are both named ${excerpt(name)}, and the first is taken`,
        `write $${field} or $${twin}`,
      );
    return field;
  }
}
