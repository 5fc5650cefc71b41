/** A command line that cannot be run. The message holds bytes, and has no `tsawk:` prefix. */
export class UsageError extends Error {}
