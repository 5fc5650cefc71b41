/** The values that generated code refers to. They reach it as data, under names that the JIT makes up. */
export class Bindings {
  private readonly values = new Map<string, unknown>();

  /** Returns the name, for use in the code. */
  bind(name: string, value: unknown): string {
    this.values.set(name, value);
    return name;
  }

  /** Constants, so that V8 compiles their values into the code. */
  declaration(): string {
    return `const { ${[...this.values.keys()].join(', ')} } = bindings;`;
  }

  toObject(): Record<string, unknown> {
    return Object.fromEntries(this.values);
  }
}
