// What the reference says of each built-in function. The table of routines decides which there are.
import type { BuiltinName } from '../../compiler/bytecode/routines';
import type { Entry } from './reference';

export const FUNCTION_TOPICS = [
  'Text',
  'Numbers',
  'Bits',
  'Arrays and types',
  'Files and commands',
  'Time',
  'Reports on logs',
  'Translation',
] as const;

interface FunctionEntry extends Entry {
  readonly topic: (typeof FUNCTION_TOPICS)[number];
  /** Those in brackets may be left out. */
  readonly parameters: string;
}

export const FUNCTIONS: Readonly<Record<BuiltinName, FunctionEntry>> = {
  length: {
    topic: 'Text',
    parameters: '[value]',
    meaning:
      'Returns the number of characters in a text, or the number of elements in an array. Without an argument, it measures `$0`.',
    example: `tsawk 'BEGIN { print length("hello") }'`,
    output: '5',
  },
  substr: {
    topic: 'Text',
    parameters: 'text, start [, count]',
    meaning:
      'Returns `count` characters of `text` from position `start` on, or all the rest if `count` is left out. The first character has position 1.',
    example: `tsawk 'BEGIN { print substr("hello", 2, 3), substr("hello", 4) }'`,
    output: 'ell lo',
  },
  index: {
    topic: 'Text',
    parameters: 'text, part',
    meaning:
      'Returns the position at which `part` first occurs in `text`, or 0 if it does not occur.',
    example: `tsawk 'BEGIN { print index("hello", "ll") }'`,
    output: '3',
  },
  tolower: {
    topic: 'Text',
    parameters: 'text',
    meaning: 'Returns `text` with its letters in lower case.',
    example: `tsawk 'BEGIN { print tolower("Hello") }'`,
    output: 'hello',
  },
  toupper: {
    topic: 'Text',
    parameters: 'text',
    meaning: 'Returns `text` with its letters in upper case.',
    example: `tsawk 'BEGIN { print toupper("Hello") }'`,
    output: 'HELLO',
  },
  sprintf: {
    topic: 'Text',
    parameters: 'format, values...',
    meaning:
      'Returns the text that `printf` would print. Each conversion in `format`, such as `%s`, `%d` or `%.2f`, takes the next value.',
    example: `tsawk 'BEGIN { print sprintf("%-4s|%6.2f", "pi", 3.14159) }'`,
    output: 'pi  |  3.14',
  },
  match: {
    topic: 'Text',
    parameters: 'text, regex [, groups]',
    meaning:
      'Returns the position of the leftmost longest match of `regex` in `text`, or 0, and sets `RSTART` and `RLENGTH`. As in gawk, the array `groups` receives the whole match at index 0, and the text of each parenthesised group from index 1 on.',
    example: `tsawk 'BEGIN { print match("id=42", /=([0-9]+)/, group), group[1] }'`,
    output: '3 42',
  },
  sub: {
    topic: 'Text',
    parameters: 'regex, replacement [, target]',
    meaning:
      'Replaces the first match of `regex` in the variable `target`, or in `$0`, and returns 1 if there was one and 0 otherwise. An `&` in `replacement` stands for the matched text.',
    example: `echo banana | tsawk '{ sub(/an/, "[&]"); print }'`,
    output: 'b[an]ana',
  },
  gsub: {
    topic: 'Text',
    parameters: 'regex, replacement [, target]',
    meaning: 'Works like `sub`, but replaces every match, and returns how many there were.',
    example: `echo banana | tsawk '{ count = gsub(/a/, "o"); print count, $0 }'`,
    output: '3 bonono',
  },
  gensub: {
    topic: 'Text',
    parameters: 'regex, replacement, which [, text]',
    meaning:
      'Returns a copy of `text`, or of `$0`, in which the match with the number `which` is replaced, or every match if `which` is "g". In `replacement`, `\\\\1` to `\\\\9` stand for the groups of the match.',
    example: String.raw`tsawk 'BEGIN { print gensub(/(.+)@(.+)/, "\\2:\\1", 1, "ann@host") }'`,
    output: 'host:ann',
  },
  split: {
    topic: 'Text',
    parameters: 'text, pieces [, separator [, separators]]',
    meaning:
      'Splits `text` at `separator`, or at `FS`, into the array `pieces` from index 1 on, and returns the number of pieces. As in gawk, the array `separators` receives the text that followed each piece.',
    example: `tsawk 'BEGIN { print split("2026-03-01", part, "-"), part[2] }'`,
    output: '3 03',
  },
  patsplit: {
    topic: 'Text',
    parameters: 'text, pieces [, regex [, separators]]',
    meaning:
      'Works like `split`, but `regex`, or `FPAT`, describes the pieces themselves rather than what separates them.',
    example: `tsawk 'BEGIN { print patsplit("a1b22", part, /[0-9]+/), part[2] }'`,
    output: '2 22',
  },
  int: {
    topic: 'Numbers',
    parameters: 'x',
    meaning: 'Returns `x` without its fraction, so it rounds towards zero.',
    example: "tsawk 'BEGIN { print int(3.9), int(-3.9) }'",
    output: '3 -3',
  },
  sqrt: {
    topic: 'Numbers',
    parameters: 'x',
    meaning: 'Returns the square root of `x`.',
    example: "tsawk 'BEGIN { print sqrt(2) }'",
    output: '1.41421',
  },
  exp: {
    topic: 'Numbers',
    parameters: 'x',
    meaning: 'Returns e to the power of `x`.',
    example: "tsawk 'BEGIN { print exp(1) }'",
    output: '2.71828',
  },
  log: {
    topic: 'Numbers',
    parameters: 'x',
    meaning: 'Returns the natural logarithm of `x`.',
    example: "tsawk 'BEGIN { print log(8) / log(2) }'",
    output: '3',
  },
  sin: {
    topic: 'Numbers',
    parameters: 'x',
    meaning: 'Returns the sine of `x`, which is in radians.',
    example: "tsawk 'BEGIN { print sin(1) }'",
    output: '0.841471',
  },
  cos: {
    topic: 'Numbers',
    parameters: 'x',
    meaning: 'Returns the cosine of `x`, which is in radians.',
    example: "tsawk 'BEGIN { print cos(0) }'",
    output: '1',
  },
  atan2: {
    topic: 'Numbers',
    parameters: 'y, x',
    meaning: 'Returns the angle of the point (`x`, `y`) in radians, between -pi and pi.',
    example: "tsawk 'BEGIN { print atan2(0, -1) }'",
    output: '3.14159',
  },
  rand: {
    topic: 'Numbers',
    parameters: '',
    meaning:
      'Returns a random number that is at least 0 and less than 1. Every run gets the same sequence unless it calls `srand`.',
    example: "tsawk 'BEGIN { die = 1 + int(6 * rand()); print (die >= 1 && die <= 6) }'",
    output: '1',
  },
  srand: {
    topic: 'Numbers',
    parameters: '[seed]',
    meaning:
      'Starts the sequence of `rand` anew from `seed`, or from the time of day, and returns the previous seed.',
    example: "tsawk 'BEGIN { srand(7); first = rand(); print srand(7), rand() == first }'",
    output: '7 1',
  },
  strtonum: {
    topic: 'Numbers',
    parameters: 'text',
    meaning:
      'Returns the number that `text` spells. A leading `0x` means hexadecimal, and a leading `0` means octal.',
    example: `tsawk 'BEGIN { print strtonum("0x1f"), strtonum("017") }'`,
    output: '31 15',
  },
  and: {
    topic: 'Bits',
    parameters: 'a, b...',
    meaning: 'Returns the bitwise AND of two or more whole numbers, none of which may be negative.',
    example: "tsawk 'BEGIN { print and(12, 10) }'",
    output: '8',
  },
  or: {
    topic: 'Bits',
    parameters: 'a, b...',
    meaning: 'Returns the bitwise OR of two or more whole numbers.',
    example: "tsawk 'BEGIN { print or(12, 10) }'",
    output: '14',
  },
  xor: {
    topic: 'Bits',
    parameters: 'a, b...',
    meaning: 'Returns the bitwise exclusive OR of two or more whole numbers.',
    example: "tsawk 'BEGIN { print xor(12, 10) }'",
    output: '6',
  },
  compl: {
    topic: 'Bits',
    parameters: 'a',
    meaning: 'Returns `a` with each of its 53 bits inverted.',
    example: "tsawk 'BEGIN { print and(compl(5), 255) }'",
    output: '250',
  },
  lshift: {
    topic: 'Bits',
    parameters: 'a, count',
    meaning: 'Returns `a` shifted to the left by `count` bits.',
    example: "tsawk 'BEGIN { print lshift(1, 10) }'",
    output: '1024',
  },
  rshift: {
    topic: 'Bits',
    parameters: 'a, count',
    meaning: 'Returns `a` shifted to the right by `count` bits.',
    example: "tsawk 'BEGIN { print rshift(1024, 3) }'",
    output: '128',
  },
  asort: {
    topic: 'Arrays and types',
    parameters: 'source [, destination [, order]]',
    meaning:
      'Sorts the values of `source`, gives them the indices 1, 2 and so on, and returns how many there are. With `destination`, that array receives the result and `source` stays as it is. `order` is a name such as "@val_num_desc", or the name of a comparison function.',
    example: `tsawk 'BEGIN { split("pear fig apple", a); n = asort(a); print a[1], a[n] }'`,
    output: 'apple pear',
  },
  asorti: {
    topic: 'Arrays and types',
    parameters: 'source [, destination [, order]]',
    meaning:
      'Works like `asort`, but sorts the indices of `source`, which become the values of the result.',
    example: `tsawk 'BEGIN { a["pear"]; a["fig"]; asorti(a, key); print key[1] }'`,
    output: 'fig',
  },
  typeof: {
    topic: 'Arrays and types',
    parameters: 'value',
    meaning:
      'Returns "number", "string", "strnum" (input that looks like a number), "regexp", "array", "number|bool", "unassigned" or "untyped".',
    example: `echo 7 | tsawk '{ print typeof($1), typeof("7"), typeof(7) }'`,
    output: 'strnum string number',
  },
  isarray: {
    topic: 'Arrays and types',
    parameters: 'value',
    meaning: 'Returns 1 if `value` is an array, and 0 otherwise.',
    example: "tsawk 'BEGIN { a[1][2] = 3; print isarray(a[1]), isarray(a[1][2]) }'",
    output: '1 0',
  },
  mkbool: {
    topic: 'Arrays and types',
    parameters: 'value',
    meaning:
      'Returns 1 if `value` is true and 0 otherwise, as a number that is marked as a Boolean.',
    example: `tsawk 'BEGIN { print mkbool("yes"), to_json(mkbool(0)) }'`,
    output: '1 false',
  },
  to_json: {
    topic: 'Arrays and types',
    parameters: 'value',
    meaning: 'Returns a scalar or an array, with any subarrays, as JSON text.',
    example: `tsawk 'BEGIN { a["id"] = 7; a["tag"] = "new"; print to_json(a) }'`,
    output: '{"id":7,"tag":"new"}',
  },
  from_json: {
    topic: 'Arrays and types',
    parameters: 'text, array',
    meaning:
      'Fills `array` from a JSON object or array, and returns 1. If `text` is not one, it returns 0 and sets `ERRNO`.',
    example: `echo '{"a": [5, 6]}' | tsawk '{ print from_json($0, x), x["a"][2] }'`,
    output: '1 6',
  },
  has_field: {
    topic: 'Arrays and types',
    parameters: 'name',
    meaning:
      'Returns 1 if the record has a field with this name or path, even an empty one, and otherwise 0.',
    example: `echo '{"a": ""}' | tsawk --from=json '{ print has_field("a"), has_field("b") }'`,
    output: '1 0',
  },
  field_names: {
    topic: 'Arrays and types',
    parameters: 'array',
    meaning:
      'Fills `array` with the names of the fields of the record, each under the number of its field, and returns their count.',
    example: `echo 'at=info ms=7' | tsawk --from=logfmt '{ print field_names(name), name[2] }'`,
    output: '2 ms',
  },
  close: {
    topic: 'Files and commands',
    parameters: 'name [, end]',
    meaning:
      'Closes the file or command that a redirection opened under `name`. It returns the exit status of a command, 0 for a file, or -1 on failure. For a coprocess, `end` is "to" or "from", and closes only that direction.',
    example: `tsawk 'BEGIN { c = "cat; exit 3"; print "hi" | c; print close(c) }'`,
    output: 'hi\n3',
  },
  fflush: {
    topic: 'Files and commands',
    parameters: '[name]',
    meaning:
      'Writes out what is buffered for the file or command `name`, or for all output. It returns 0, or -1 on failure.',
    example: `tsawk 'BEGIN { print "saved" > "f"; fflush("f"); getline s < "f"; print s }'`,
    output: 'saved',
  },
  system: {
    topic: 'Files and commands',
    parameters: 'command',
    meaning:
      'Writes out all buffered output, runs `command` in the shell, and returns its exit status.',
    example: `tsawk 'BEGIN { print system("echo hi; exit 2") }'`,
    output: 'hi\n2',
  },
  systime: {
    topic: 'Time',
    parameters: '',
    meaning:
      'Returns the present time as a timestamp, which counts the seconds since the start of 1970 in UTC.',
    example: `tsawk 'BEGIN { print (systime() > mktime("2020 01 01 0 0 0")) }'`,
    output: '1',
  },
  strftime: {
    topic: 'Time',
    parameters: '[format [, timestamp [, utc]]]',
    meaning:
      'Returns `timestamp`, or the present time, as text in a `format` of the C function of that name. It uses the local time zone unless `utc` is true.',
    example: `tsawk 'BEGIN { print strftime("%F %T", 86400, 1) }'`,
    output: '1970-01-02 00:00:00',
  },
  mktime: {
    topic: 'Time',
    parameters: 'date [, utc]',
    meaning:
      'Returns the timestamp of a `date` in the form "YYYY MM DD HH MM SS", or -1 if it has another form. It uses the local time zone unless `utc` is true.',
    example: `tsawk 'BEGIN { print mktime("1970 01 02 00 00 00", 1) }'`,
    output: '86400',
  },
  parse_time: {
    topic: 'Reports on logs',
    parameters: 'text [, format]',
    meaning:
      'Returns the seconds since 1970, with their fraction, or -1 if `text` is not a time. Without `format`, it knows ISO 8601, the times of access logs, syslog, mail and HTTP, and epoch times from seconds to nanoseconds. `format` has the conversions of `strftime`. A time without a zone is local.',
    example: `tsawk 'BEGIN { print parse_time("03/Mar/2026:11:00:00 +0100") }'`,
    output: '1772532000',
  },
  parse_unit: {
    topic: 'Reports on logs',
    parameters: 'text',
    meaning:
      'Returns a duration in seconds, or a size in bytes. Any other text gives an empty value.',
    example: `tsawk 'BEGIN { print parse_unit("12ms"), parse_unit("1m30s"), parse_unit("2KiB") }'`,
    output: '0.012 90 2048',
  },
  url_decode: {
    topic: 'Reports on logs',
    parameters: 'text',
    meaning:
      'Returns `text` with each percent escape replaced by its byte. A plus sign stays as it is.',
    example: `tsawk 'BEGIN { print url_decode("/find?q=green%20tea") }'`,
    output: '/find?q=green tea',
  },
  in_network: {
    topic: 'Reports on logs',
    parameters: 'address, network',
    meaning:
      'Returns 1 if the IPv4 or IPv6 `address` lies in `network`, which is an address with or without a prefix length, and 0 otherwise.',
    example: `tsawk 'BEGIN { print in_network("10.1.2.3", "10.0.0.0/8") }'`,
    output: '1',
  },
  quantile: {
    topic: 'Reports on logs',
    parameters: 'tally, q',
    meaning:
      'Returns the value of nearest rank for a `q` from 0 to 1. The indices of the array `tally` are the values, and its elements count them. Empty indices are left out.',
    example: `seq 200 | tsawk '{ ms[$1]++ } END { print quantile(ms, 0.5), quantile(ms, 0.99) }'`,
    output: '100 198',
  },
  top_keys: {
    topic: 'Reports on logs',
    parameters: 'array, n, keys',
    meaning:
      'Fills `keys[1]`, `keys[2]` and so on with the indices of the `n` largest elements, and returns how many there are. Equal elements keep their order.',
    example: `tsawk 'BEGIN { n["a"] = 2; n["b"] = 9; print top_keys(n, 5, best), best[1] }'`,
    output: '2 b',
  },
  chart: {
    topic: 'Reports on logs',
    parameters: 'array',
    meaning:
      'Returns a line for each element, with its index, its value and a bar. The lines fit the terminal, or else 80 columns. The last one has no newline.',
    example: `LC_ALL=C tsawk 'BEGIN { n["ok"] = 70; n["bad"] = 7; print chart(n) }' | tail -n 1`,
    output: 'bad   7  #######',
  },
  dcgettext: {
    topic: 'Translation',
    parameters: 'text [, domain [, category]]',
    meaning:
      'Returns the translation of `text` from the message catalogue of `domain`, or else `text` itself. The defaults are `TEXTDOMAIN` and "LC_MESSAGES". `_"text"` is short for `dcgettext("text")`.',
    example: `tsawk 'BEGIN { print dcgettext("hello") }'`,
    output: 'hello',
  },
  dcngettext: {
    topic: 'Translation',
    parameters: 'singular, plural, count [, domain [, category]]',
    meaning:
      'Returns the form of the translation that suits `count`. Without a translation, that is `singular` if `count` is 1, and `plural` otherwise.',
    example: `tsawk 'BEGIN { print dcngettext("file", "files", 2) }'`,
    output: 'files',
  },
  bindtextdomain: {
    topic: 'Translation',
    parameters: 'directory [, domain]',
    meaning:
      'Makes `directory` the place of the catalogues of `domain`, and returns it. With an empty `directory`, it returns the present place.',
    example: `tsawk 'BEGIN { print bindtextdomain("locale") }'`,
    output: 'locale',
  },
};
