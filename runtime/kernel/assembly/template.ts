// AssemblyScript. The fields of an everyday line of a log with a template; ../kernel.ts
// gives the contract.
import { Byte } from '../../bytes';
import { TemplateDuty, TemplateStep } from '../layouts';
import { splitRequest } from './access-log';
import { equalMask } from './masks';

/** The result may lie beyond `end`. */
function findStop(step: usize, start: usize, end: usize): usize {
  const stop = v128.load8_splat(step, TemplateStep.Stop);
  let at = start;
  // Quoted text varies most in length, and a wide search has fewer branches to mispredict.
  if (<i32>load<u8>(step, TemplateStep.Foreign) == Byte.Quote) {
    do {
      const hits = inline.always(equalMask(at, stop));
      if (hits != 0) return at + <usize>ctz(hits);
    } while ((at += 64) < end);
    return at;
  }
  const foreign = v128.load8_splat(step, TemplateStep.Foreign);
  do {
    const block = v128.load(at);
    const hits = i8x16.bitmask(v128.or(i8x16.eq(block, stop), i8x16.eq(block, foreign)));
    if (hits != 0) return at + <usize>ctz(hits);
  } while ((at += 16) < end);
  return at;
}

/**
 * Each search waits for the one before it,
 * so what ends a line is kept out of that chain by branches.
 */
export function splitByTemplate(
  start: usize,
  end: usize,
  steps: usize,
  count: i32,
  edges: usize,
): i32 {
  let field = start;
  let step = steps;
  for (let done = 1; done <= count; done++) {
    let at = field + <usize>load<u32>(step, TemplateStep.Skip);
    if (at < end) at = inline.always(findStop(step, at, end));
    const next = at + <usize>load<u8>(step, TemplateStep.Length);
    if (next > end) {
      at = min(at, end);
      const isStop = at == end || load<u8>(at) == load<u8>(step, TemplateStep.Stop);
      const mayEnd = isStop && end - at == <usize>load<u8>(step, TemplateStep.EndLength);
      return mayEnd && takeField(step, field, at, edges) ? done : 0;
    }
    if (
      (load<u64>(at) & load<u64>(step, TemplateStep.Mask)) !=
        load<u64>(step, TemplateStep.Literal) ||
      !inline.always(takeField(step, field, at, edges))
    )
      return 0;
    field = next;
    step += TemplateStep.Bytes;
  }
  return count;
}

function takeField(step: usize, start: usize, end: usize, edges: usize): bool {
  const edge = edges + <usize>load<u32>(step, TemplateStep.Edge);
  store<u32>(edge, <u32>start);
  store<u32>(edge, <u32>end, 4);
  const duties = <i32>load<u8>(step, TemplateStep.Duties);
  if (duties == 0) return true;
  if (duties & TemplateDuty.Check) {
    const checked = load<u8>(start + <usize>load<u8>(step, TemplateStep.CheckAt));
    if (<u8>(checked - load<u8>(step, TemplateStep.Lowest)) > load<u8>(step, TemplateStep.Span))
      return false;
    if (duties == TemplateDuty.Check) return true;
  }
  const before = <i32>load<u8>(end - 1);
  if (duties & TemplateDuty.Quote && before == Byte.Backslash) return false;
  if (duties & TemplateDuty.List)
    return before != Byte.Comma && <i32>load<u8>(end, 1) != Byte.Colon;
  if (!(duties & TemplateDuty.Request)) return true;
  return inline.always(
    splitRequest(start, end, edges + <usize>load<u32>(step, TemplateStep.Parts)),
  );
}
