// AssemblyScript. The fields of an everyday line of a log with a template; ../kernel.ts gives the contract.
import { TemplateStep } from '../template-step';

function stopsFrom(at: usize, stop: v128, foreign: v128): u32 {
  const block = v128.load(at);
  return i8x16.bitmask(v128.or(i8x16.eq(block, stop), i8x16.eq(block, foreign)));
}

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
    const stop = v128.load8_splat(step + TemplateStep.Stop);
    const foreign = v128.load8_splat(step + TemplateStep.Foreign);
    let at = min(field + <usize>load<u32>(step + TemplateStep.Skip), end);
    let hits = inline.always(stopsFrom(at, stop, foreign));
    if (hits == 0) {
      at -= 16;
      do {
        at += 32;
        hits =
          inline.always(stopsFrom(at, stop, foreign)) |
          (inline.always(stopsFrom(at + 16, stop, foreign)) << 16);
      } while (hits == 0 && at + 32 < end);
    }
    at = min(at + <usize>ctz(hits), end);

    const checked = load<u8>(field + <usize>load<u8>(step + TemplateStep.CheckAt));
    if (
      <u8>(checked - load<u8>(step + TemplateStep.Lowest)) > load<u8>(step + TemplateStep.Span) ||
      load<u8>(at - 1) == load<u8>(step + TemplateStep.NotBefore)
    )
      return 0;
    store<u64>(
      edges + <usize>load<u32>(step + TemplateStep.Edge),
      (<u64>field) | ((<u64>at) << 32),
    );

    field = at + <usize>load<u8>(step + TemplateStep.Length);
    if (field > end) {
      const length = <usize>load<u8>(step + TemplateStep.EndLength);
      const isStop = at == end || load<u8>(at) == load<u8>(step + TemplateStep.Stop);
      return end - at == length && isStop ? done : 0;
    }
    if (
      (load<u64>(at) & load<u64>(step + TemplateStep.Mask)) !=
        load<u64>(step + TemplateStep.Literal) ||
      load<u8>(at + 1) == load<u8>(step + TemplateStep.NotBehind)
    )
      return 0;
    step += TemplateStep.Bytes;
  }
  return count;
}
