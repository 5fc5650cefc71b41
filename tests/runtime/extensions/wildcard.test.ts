import { expect } from 'chai';
import { FNM, Wildcard } from '../../../runtime/extensions/bundled/fnmatch';

const CASES: [pattern: string, flags: number, matching: string[], others: string[]][] = [
  ['a*b?', 0, ['abc', 'a/xbé'], ['ab', 'abcd']],
  ['[!a-c][]-][[:digit:]é]', 0, ['d]1', 'z-é'], ['b]1', 'd]x']],
  ['[a', 0, ['[a'], ['a']],
  ['[[.a.]-c][[:nothing:]]', 0, [], ['an', 'a]']],
  ['\\*', 0, ['*'], ['a', '\\a']],
  ['a\\', 0, [], ['a', 'a\\']],
  ['\\*', FNM.NOESCAPE, ['\\a'], ['*']],
  ['*/?', FNM.PATHNAME, ['a/b', '/b'], ['a/b/c', 'a//']],
  ['*.c', FNM.PERIOD, ['a.c', 'a/.c'], ['.c', '.a.c']],
  ['a/*', FNM.PERIOD | FNM.PATHNAME, ['a/b'], ['a/.b']],
  ['a?', FNM.LEADING_DIR, ['ab', 'ab/c/d'], ['abc/d']],
  ['É[a-c]', FNM.CASEFOLD, ['éB'], ['éD']],
  [`${'*a'.repeat(40)}b`, 0, [`${'a'.repeat(200)}b`], ['a'.repeat(200)]],
];

describe('wildcards', () => {
  for (const [pattern, flags, matching, others] of CASES) {
    it(`${pattern} with flags ${flags}`, () => {
      const wildcard = new Wildcard(pattern, flags, true);
      expect([...matching, ...others].filter((text) => wildcard.matches(text))).to.eql(matching);
    });
  }

  it('count bytes outside a UTF-8 locale', () => {
    expect(['?', '??'].map((pattern) => new Wildcard(pattern, 0, false).matches('é'))).to.eql([
      false,
      true,
    ]);
  });
});
