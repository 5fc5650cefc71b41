import { charactersOf } from '../../text';

export function reverseLines(text: string, utf8: boolean): string {
  return text.replace(/[^\n]+/g, (line) => charactersOf(line, utf8).reverse().join(''));
}
