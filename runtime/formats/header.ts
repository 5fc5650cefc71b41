import type { FormatHost } from './host';
import { Columns } from './columns';
import type { InputFormat } from './input-format';
import { excerpt } from './warnings';

/** The names from each file's first row, which the program also finds in FIELDS. */
export class Header extends Columns {
  private isNew = false;

  constructor(
    private readonly host: FormatHost,
    private readonly format: Pick<InputFormat, 'warn'>,
  ) {
    super(host.record);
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
    const fields = this.host.fieldsArray();
    if (!fields) return;
    const name = this.host.context.newCell();
    fields.clear();
    names.forEach((text, index) => fields.set(index + 1, name.setInput(text).toValue()));
  }

  protected override lookUp(name: string): number {
    const field = super.lookUp(name);
    const twin = this.names.indexOf(this.names[field - 1], field) + 1;
    if (twin > 0)
      this.format.warn(
        'columns',
        `columns ${field} and ${twin} are both named ${excerpt(name)}, and the first is taken`,
        `write $${field} or $${twin}`,
      );
    return field;
  }
}
