import { loadAny, valueIn } from '../arrays/nature';
import { AwkArray } from '../arrays/array';
import { AwkError } from '../errors';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import type { Globals } from './globals';
import { withoutDefaultNamespace } from './names';

const HIDDEN = ['SYMTAB', 'FUNCTAB'];

/** SYMTAB. An element is the variable itself, and the array as a whole is a picture of them all. */
export class SymbolTable {
  private picture: Cell | undefined;

  constructor(
    private readonly context: ScalarContext,
    private readonly globals: Globals,
  ) {}

  read(name: Cell): Cell {
    return this.globals.read(this.checked(name, 'reference to'));
  }

  write(name: Cell, value: Cell): void {
    this.globals.write(this.checked(name, 'assignment to'), value);
  }

  whole(): Cell {
    const { context, globals } = this;
    this.picture ??= loadAny(context.newCell(), new AwkArray(context, 'SYMTAB'));
    for (const name of globals.names()) {
      if (!HIDDEN.includes(name)) this.picture.array?.set(name, valueIn(globals.read(name)));
    }
    return this.picture;
  }

  private checked(key: Cell, access: string): string {
    const name = withoutDefaultNamespace(key.toString());
    if (this.globals.has(name) && !HIDDEN.includes(name)) return name;
    throw new AwkError(`${access} SYMTAB["${name}"], which is not a variable of the program`);
  }
}
