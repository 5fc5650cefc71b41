/** Programs that would use all memory, by what grows. */
export const ENDLESS_GROWTH = {
  'a string that doubles': 'BEGIN { for (s = "x"; ; ) s = s s }',
  'a string that grows at its front':
    'BEGIN { a[1] = sprintf("%2000s", ""); for (s = a[1]; ; ) s = "x" s }',
  'number values': 'BEGIN { for (;;) a[i++] = i }',
  'string values': 'BEGIN { for (;;) a[i++] = "a value with the number " i }',
  'long values': 'BEGIN { for (;;) a[i++] = sprintf("%100000d", i) }',
  'string keys': 'BEGIN { for (;;) a["k" i++] = "v" i }',
  'scattered number keys': 'BEGIN { for (;;) a[i += 7] = i }',
  'long keys': 'BEGIN { for (s = sprintf("%1000s", ""); ; ) a[s i++] }',
  'elements that get longer':
    'BEGIN { for (;;) { i = (i + 1) % 1000; a[i] = a[i] sprintf("%1000d", n++) } }',
  subarrays: 'BEGIN { for (;;) a[i++][1] = 1 }',
  'empty subarrays': 'BEGIN { for (;;) split("", a[i++]) }',
  'many arrays':
    'BEGIN { for (;;) { i++; a[i] = b[i] = c[i] = d[i] = e[i] = f[i] = g[i] = h[i] = i } }',
  'an array in each call': 'function f(s, a) { a[1] = s; f(s "") } BEGIN { f("x") }',
};
