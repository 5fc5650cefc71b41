/** An identifier, perhaps behind a namespace. */
export function isValidName(text: string): boolean {
  return /^(?:[A-Za-z_]\w*::)?[A-Za-z_]\w*$/.test(text);
}

/** A name of the default namespace is known without its prefix. */
export function withoutDefaultNamespace(name: string): string {
  return name.replace(/^awk::/, '');
}
