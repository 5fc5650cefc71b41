// AssemblyScript. The fields of an everyday syslog line; ../kernel.ts gives the contract.
import { Byte } from '../../bytes';

/** `Mar  3 10:00:01` and `2026-03-03T10:00:01` */
const OLD_TIME_LENGTH: usize = 15;
const ISO_TIME_LENGTH: usize = 19;
/** As little-endian numbers: `: ` and `]: `. */
const AFTER_APP = 0x203a,
  AFTER_PID = 0x203a5d;

/** The first byte that is white space or `byte`, or 32 bytes on. */
function stopFrom(at: usize, byte: i32): usize {
  return (
    at +
    <usize>ctz(inline.always(stopsFrom(at, byte)) | (inline.always(stopsFrom(at + 16, byte)) << 16))
  );
}

function stopsFrom(at: usize, byte: i32): u32 {
  const block = v128.load(at);
  return i8x16.bitmask(
    v128.or(i8x16.le_u(block, i8x16.splat(<i8>Byte.Space)), i8x16.eq(block, i8x16.splat(<i8>byte))),
  );
}

function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

/** Returns 0 for any other start than a time with a space behind it. */
function timeEnd(at: usize): usize {
  const block = v128.load(at);
  const spaces = i8x16.bitmask(i8x16.eq(block, i8x16.splat(<i8>Byte.Space)));
  const colons = i8x16.bitmask(i8x16.eq(block, i8x16.splat(<i8>Byte.Colon)));
  const digits = i8x16.bitmask(
    i8x16.lt_u(i8x16.sub(block, i8x16.splat(<i8>Byte.Zero)), i8x16.splat(10)),
  );
  // A bit for each of the first 16 bytes. The first place of the day is a space or a digit.
  if (
    (spaces & 0xffef) == 0x8048 &&
    colons == 0x1200 &&
    ((digits | spaces) & 0x30) == 0x30 &&
    byteAt(at) >= Byte.CapitalA
  )
    return at + OLD_TIME_LENGTH;
  if (
    digits != 0xdb6f ||
    colons != 0x2000 ||
    byteAt(at + 4) != Byte.Minus ||
    byteAt(at + 10) != Byte.CapitalT
  )
    return 0;
  const end = inline.always(stopFrom(at + ISO_TIME_LENGTH, Byte.Space));
  return byteAt(end) == Byte.Space ? end : 0;
}

function storeField(edges: usize, index: usize, start: usize, end: usize): void {
  store<u64>(edges + (index << 3), (<u64>start) | ((<u64>end) << 32));
}

export function splitSyslogLine(start: usize, end: usize, edges: usize): i32 {
  const host = inline.always(timeEnd(start)) + 1;
  if (host == 1 || host >= end) return 0;
  const hostEnd = inline.always(stopFrom(host, Byte.Colon));
  const app = hostEnd + 1;
  const stop = inline.always(stopFrom(app, Byte.OpenBracket));
  if (byteAt(hostEnd) != Byte.Space || stop == app || stop >= end) return 0;
  let appEnd = stop - 1,
    pid = appEnd,
    pidEnd = appEnd,
    message = stop + 1;
  if (byteAt(stop) == Byte.OpenBracket) {
    appEnd = stop;
    pidEnd = inline.always(stopFrom((pid = stop + 1), Byte.CloseBracket));
    message = pidEnd + 3;
    if ((load<u32>(pidEnd) & 0xffffff) != AFTER_PID || message > end) return 0;
  } else if (<i32>load<u16>(appEnd) != AFTER_APP) {
    return 0;
  }
  inline.always(storeField(edges, 0, start, host - 1));
  inline.always(storeField(edges, 1, host, hostEnd));
  inline.always(storeField(edges, 2, app, appEnd));
  inline.always(storeField(edges, 3, pid, pidEnd));
  inline.always(storeField(edges, 4, message, end));
  for (let index: usize = 5; index < 8; index++)
    inline.always(storeField(edges, index, start, start));
  inline.always(storeField(edges, 8, message, message));
  inline.always(storeField(edges, 9, message, message));
  return 10;
}
