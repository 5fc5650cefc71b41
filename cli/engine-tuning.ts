/**
 * Generated code is mostly calls of small runtime functions, and V8's budget for inlining them runs out after a statement
 * or two. A changed flag makes V8 reject every code cache, so this must wait until the workers have started.
 */
export function raiseInliningBudget(): void {
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=3500');
}
