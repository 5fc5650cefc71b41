// What the reference says of each special variable. The runtime's table decides which there are.
import type { Entry } from './reference';

export const VARIABLES: Readonly<Record<string, Entry>> = {
  ARGC: {
    meaning: 'The number of elements in `ARGV`. Lower or raise it to read fewer or more operands.',
    example: "tsawk 'BEGIN { print ARGC }' a b",
    output: '3',
  },
  ARGIND: {
    meaning: 'The index in `ARGV` of the file that is being read.',
    example: "echo x > f; tsawk '{ print ARGIND }' f f",
    output: '1\n2',
  },
  ARGV: {
    meaning:
      'The name of the command at index 0, and its operands from index 1 on. An element that is empty or deleted is skipped.',
    example: "tsawk 'BEGIN { print ARGV[2] }' a b",
    output: 'b',
  },
  BINMODE: {
    meaning:
      'On Windows, 1 stops CRLF being read as LF, 2 stops LF being written as CRLF, and 3 stops both. Elsewhere it has no effect.',
    example: "printf 'a\\r\\n' | tsawk -v BINMODE=3 '{ print length($0) }'",
    output: '2',
  },
  CONVFMT: {
    meaning:
      'The format that turns a number with a fraction into text, as in a concatenation or a subscript. The default is "%.6g".',
    example: `tsawk 'BEGIN { CONVFMT = "%.2f"; print 3.14159 "" }'`,
    output: '3.14',
  },
  ENVIRON: {
    meaning: 'The environment variables by name. Commands that the program starts see any changes.',
    example: `CITY=Oslo tsawk 'BEGIN { print ENVIRON["CITY"] }'`,
    output: 'Oslo',
  },
  ERRNO: {
    meaning:
      'The reason for the latest failure of `getline`, `close` or another function that reports one.',
    example: `tsawk 'BEGIN { if ((getline < "missing") < 0) print ERRNO }'`,
    output: 'No such file or directory',
  },
  FIELDWIDTHS: {
    meaning:
      'A list of column widths. Setting it cuts records into fields of those widths instead of splitting them at `FS`.',
    example: "echo 20260301 | tsawk -v FIELDWIDTHS='4 2 2' '{ print $3, $2, $1 }'",
    output: '01 03 2026',
  },
  FILENAME: {
    meaning: 'The name of the file that is being read.',
    example: "echo x > f; tsawk '{ print FILENAME }' f",
    output: 'f',
  },
  FNR: {
    meaning: 'The number of the current record within its file.',
    example: "echo x > f; tsawk '{ print NR, FNR }' f f",
    output: '1 1\n2 1',
  },
  FPAT: {
    meaning: 'A regex that describes the fields themselves. Setting it replaces splitting at `FS`.',
    example: "echo 'a=1, b=22' | tsawk -v FPAT='[0-9]+' '{ print $2 }'",
    output: '22',
  },
  FS: {
    meaning:
      'The field separator. The default, a space, splits at runs of blanks. Any other single character splits at that character, a longer text is a regex, and an empty one makes each character a field.',
    example: `echo a:b:c | tsawk 'BEGIN { FS = ":" } { print $2 }'`,
    output: 'b',
  },
  FUNCTAB: {
    meaning: 'An array whose indices are the names of all functions.',
    example: `tsawk 'function f() {} BEGIN { print ("f" in FUNCTAB) }'`,
    output: '1',
  },
  IGNORECASE: {
    meaning: 'If it is true, regexes, comparisons of text and `index` ignore the case of letters.',
    example: "echo ERROR | tsawk -v IGNORECASE=1 '/error/'",
    output: 'ERROR',
  },
  LINT: {
    meaning:
      'If it is true, tsawk gives those warnings of `--lint` that arise while the program runs.',
    example: "tsawk 'BEGIN { LINT = 1; print x + 1 }' 2>&1 | grep -c uninitialized",
    output: '1',
  },
  NF: {
    meaning:
      'The number of fields in the current record. Assigning to it drops or adds fields, and rebuilds `$0`.',
    example: "echo a b c | tsawk '{ print NF, $NF; NF = 2; print }'",
    output: '3 c\na b',
  },
  NR: {
    meaning: 'The number of records that have been read so far, from all files.',
    example: "seq 5 | tsawk 'END { print NR }'",
    output: '5',
  },
  OFMT: {
    meaning: 'The format in which `print` writes a number with a fraction. The default is "%.6g".',
    example: `tsawk 'BEGIN { OFMT = "%.2f"; print 3.14159 }'`,
    output: '3.14',
  },
  OFS: {
    meaning:
      'What `print` writes between its arguments, and what joins the fields when `$0` is rebuilt. The default is a space.',
    example: "echo a b | tsawk -v OFS=- '{ print $1, $2 }'",
    output: 'a-b',
  },
  ORS: {
    meaning: 'What `print` writes after its last argument. The default is a newline.',
    example: "seq 2 | tsawk -v 'ORS=;\\n' '{ print }'",
    output: '1;\n2;',
  },
  PREC: {
    meaning:
      'Under `-M`, the bits of a float, or one of "half", "single", "double", "quad" and "oct". The default is 53.',
    example: `tsawk -M -v PREC=quad 'BEGIN { printf "%.30f\\n", 1 / 3 }'`,
    output: '0.333333333333333333333333333333',
  },
  PROCINFO: {
    meaning:
      'An array of facts about the process, such as "pid", and of settings. The element "sorted_in" chooses the order of `for (key in array)` loops.',
    example:
      'tsawk \'BEGIN { a[1]; a[2]; PROCINFO["sorted_in"] = "@ind_num_desc"\n  for (key in a) print key }\'',
    output: '2\n1',
  },
  RLENGTH: {
    meaning: 'The length of the text that `match` last found, or -1 if it found none.',
    example: `tsawk 'BEGIN { match("id=42", /[0-9]+/); print RLENGTH }'`,
    output: '2',
  },
  ROUNDMODE: {
    meaning:
      'Under `-M`, how floats are rounded: to the nearest ("N", the default), toward zero ("Z"), up ("U"), down ("D") or away from zero ("A").',
    example: `tsawk -M -v ROUNDMODE=Z 'BEGIN { printf "%.1f\\n", 0.19 }'`,
    output: '0.1',
  },
  RS: {
    meaning:
      'The record separator, which is a newline by default. A text of more than one character is a regex, and an empty one makes each paragraph a record.',
    example: "printf 'a;b' | tsawk -v 'RS=;' '{ print NR, $0 }'",
    output: '1 a\n2 b',
  },
  RSTART: {
    meaning: 'The position of the text that `match` last found, or 0 if it found none.',
    example: `tsawk 'BEGIN { match("id=42", /[0-9]+/); print RSTART }'`,
    output: '4',
  },
  RT: {
    meaning: 'The text that matched `RS` at the end of the current record.',
    example: "printf a1b22 | tsawk -v 'RS=[0-9]+' '{ print $0, RT }'",
    output: 'a 1\nb 22',
  },
  SUBSEP: {
    meaning:
      'What joins the parts of a subscript such as `a[1, 2]`. The default is the control character "\\034".',
    example: `tsawk 'BEGIN { SUBSEP = ":"; a[1, 2]; for (key in a) print key }'`,
    output: '1:2',
  },
  SYMTAB: {
    meaning: 'An array through which global variables can be read and set by name.',
    example: `tsawk 'BEGIN { x = 1; SYMTAB["x"] = 5; print x }'`,
    output: '5',
  },
  TEXTDOMAIN: {
    meaning: 'The name of the message catalogue that translates the program.',
    example: "tsawk 'BEGIN { print TEXTDOMAIN }'",
    output: 'messages',
  },
};
