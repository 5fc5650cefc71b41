/**
 * Generated code recurses on JavaScript's stack, which is small. Frames above this slot of the VM's own stack
 * run in the dispatch loop, which does not.
 */
export const NATIVE_STACK_LIMIT = 16_000;

/** A generated function counts as so many slots more than it has, for the rest of its JavaScript frame. */
export const NATIVE_FRAME_OVERHEAD = 14;
