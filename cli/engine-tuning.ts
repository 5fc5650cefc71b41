/**
 * Generated code is mostly calls of small runtime functions, and is only as fast as V8's inlining of them. Its default
 * budget runs out after a statement or two. The flags hold for the whole process, so the library leaves them alone.
 */
export function tuneEngine(): void {
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--max-inlined-bytecode-size=800');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=6000');
  setFlagsFromString('--max-inlined-bytecode-size-absolute=12000');
}
