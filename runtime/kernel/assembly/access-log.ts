// AssemblyScript. The fields of an everyday line of an access log; ../kernel.ts gives the contract.
import { Byte } from '../../bytes';
import { equalMask, gather } from './masks';

/** `03/Mar/2026:10:00:01 +0000` */
const TIME_LENGTH: usize = 26;
/** As little-endian numbers: ` [`, `] "`, `" `, ` "`, `" "` and ` HTTP/`. */
const BEFORE_TIME = 0x5b20,
  TIME_TO_REQUEST = 0x22205d,
  AFTER_QUOTE = 0x2022,
  BEFORE_QUOTE = 0x2220,
  BETWEEN_QUOTES = 0x222022;
const BEFORE_VERSION: u64 = 0x2f5054544820;
/** `HTTP/1.1` */
const PROTOCOL_LENGTH: usize = 8;

function spacesFrom(at: usize): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>Byte.Space)));
}

function breaksFrom(at: usize): v128 {
  const block = v128.load(at);
  return v128.or(
    i8x16.le_u(block, i8x16.splat(<i8>Byte.Space)),
    v128.or(
      i8x16.eq(block, i8x16.splat(<i8>Byte.Comma)),
      i8x16.eq(block, i8x16.splat(<i8>Byte.CloseBracket)),
    ),
  );
}

/** The next quote, or `end` if there is none or it may be escaped. */
function quoteFrom(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 64) {
    const hits = inline.always(equalMask(at, i8x16.splat(<i8>Byte.Quote)));
    if (hits == 0) continue;
    const quote = at + <usize>ctz(hits);
    return <i32>load<u8>(quote - 1) == Byte.Backslash ? end : min(quote, end);
  }
  return end;
}

/** Whether the 1 to 15 bytes from `at` on are capital letters. */
function isMethod(at: usize, length: usize): bool {
  const capitals = i8x16.bitmask(
    i8x16.lt_u(i8x16.sub(v128.load(at), i8x16.splat(65)), i8x16.splat(26)),
  );
  return length > 0 && <usize>ctz(~capitals) == length;
}

function storeField(edges: usize, index: usize, start: usize, end: usize): void {
  store<u64>(edges + (index << 3), (<u64>start) | ((<u64>end) << 32));
}

/** Stores the method, the path and the protocol, if the request has that everyday form. */
export function splitRequest(start: usize, end: usize, edges: usize): bool {
  const methodEnd = start + <usize>ctz(inline.always(spacesFrom(start)));
  const pathEnd = end - PROTOCOL_LENGTH - 1;
  if (
    pathEnd <= methodEnd ||
    <i32>load<u8>(methodEnd + 1) == Byte.Space ||
    <i32>load<u8>(pathEnd - 1) == Byte.Space ||
    (load<u64>(pathEnd) & 0xffffffffffff) != BEFORE_VERSION ||
    !inline.always(isMethod(start, methodEnd - start))
  )
    return false;
  inline.always(storeField(edges, 0, start, methodEnd));
  inline.always(storeField(edges, 1, methodEnd + 1, pathEnd));
  inline.always(storeField(edges, 2, pathEnd + 1, end));
  return true;
}

export function splitAccessLine(start: usize, end: usize, edges: usize): i32 {
  // A control character, a comma or a bracket may end a prefix or an address,
  // so it counts as a space at first.
  let spaces = inline.always(
    gather(
      inline.always(breaksFrom(start)),
      inline.always(breaksFrom(start + 16)),
      inline.always(breaksFrom(start + 32)),
      inline.always(breaksFrom(start + 48)),
    ),
  );
  const hostEnd = start + <usize>ctz(spaces);
  const identEnd = start + <usize>ctz((spaces &= spaces - 1));
  const userEnd = start + <usize>ctz((spaces &= spaces - 1));
  const timeEnd = userEnd + 2 + TIME_LENGTH;
  const method = timeEnd + 3;
  if (spaces == 0 || hostEnd == start || method >= end) return 0;
  if (
    <i32>load<u8>(hostEnd) != Byte.Space ||
    <i32>load<u8>(identEnd) != Byte.Space ||
    <i32>load<u16>(userEnd) != BEFORE_TIME ||
    (load<u32>(timeEnd) & 0xffffff) != TIME_TO_REQUEST
  )
    return 0;

  const requestEnd = inline.always(quoteFrom(method, end));
  if (
    requestEnd == end ||
    <i32>load<u16>(requestEnd) != AFTER_QUOTE ||
    !inline.always(splitRequest(method, requestEnd, edges + 4 * 8))
  )
    return 0;

  const status = requestEnd + 2;
  const gaps = inline.always(spacesFrom(status));
  const statusEnd = status + <usize>ctz(gaps);
  const bytesEnd = min(status + <usize>ctz(gaps & (gaps - 1)), end);
  if (statusEnd >= end || statusEnd == status || bytesEnd > status + 16) return 0;

  let referrer = end,
    referrerEnd = end,
    agent = end,
    agentEnd = end;
  if (bytesEnd < end) {
    referrerEnd = inline.always(quoteFrom((referrer = bytesEnd + 2), end));
    agentEnd = inline.always(quoteFrom((agent = referrerEnd + 3), end));
    if (
      agentEnd == end ||
      <i32>load<u16>(bytesEnd) != BEFORE_QUOTE ||
      (load<u32>(referrerEnd) & 0xffffff) != BETWEEN_QUOTES
    )
      return 0;
  }
  inline.always(storeField(edges, 0, start, hostEnd));
  inline.always(storeField(edges, 1, hostEnd + 1, identEnd));
  inline.always(storeField(edges, 2, identEnd + 1, userEnd));
  inline.always(storeField(edges, 3, userEnd + 2, timeEnd));
  inline.always(storeField(edges, 7, status, statusEnd));
  inline.always(storeField(edges, 8, statusEnd + 1, bytesEnd));
  inline.always(storeField(edges, 9, referrer, referrerEnd));
  inline.always(storeField(edges, 10, agent, agentEnd));
  return 11;
}
