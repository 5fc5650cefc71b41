/**
 * The files of a page of the manual: each is a fenced block that follows "Save this as `name`:".
 */
export function filesOf(page: string): Record<string, string> {
  return Object.fromEntries(
    [...page.matchAll(/Save this as `([\w.-]+)`:\s+```\w*\n([^]*?)^```$/gm)].map(
      ([, name, text]) => [name, text],
    ),
  );
}
