import type { Extension } from './api';

/** Loads a user's extension from its absolute path. Nothing here can wait, so an ES module must be one that Node can `require`. */
export function loadModule(path: string): Extension {
  if (/\.[cm]?ts$/.test(path) && !(process.features as { typescript?: unknown }).typescript) {
    throw new Error(
      `Node ${process.version} cannot run TypeScript: compile it to JavaScript, or use Node 22.18 or later`,
    );
  }
  const exported = requireModule(path) as { default?: unknown } | undefined;
  const extension = typeof exported === 'function' ? exported : exported?.default;
  if (typeof extension !== 'function')
    throw new Error('the module must export a function, as module.exports or by default');
  return extension as Extension;
}

function requireModule(path: string): unknown {
  const { createRequire } = require('node:module') as typeof import('node:module');
  try {
    return createRequire(path)(path);
  } catch (error) {
    const { code } = (error ?? {}) as NodeJS.ErrnoException;
    if (code === 'ERR_REQUIRE_ASYNC_MODULE')
      throw new Error('a module with a top-level await cannot be loaded', { cause: error });
    if (code !== 'ERR_REQUIRE_ESM') throw error;
    throw new Error(
      `Node ${process.version} cannot load an ES module here: use CommonJS, or Node 20.19, 22.12 or later`,
      { cause: error },
    );
  }
}
