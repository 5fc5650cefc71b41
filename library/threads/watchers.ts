import type { OutputStream } from '../api';

type Listener = (error?: Error) => void;
type Unwatch = () => void;

/** Lets many runs watch one signal or stream through one listener, as Node prints a warning for more than ten. */
class Watchers<Target extends object> {
  private readonly watched = new WeakMap<
    Target,
    { readonly listeners: Set<Listener>; readonly detach: Unwatch }
  >();

  constructor(private readonly attach: (target: Target, listener: Listener) => Unwatch) {}

  watch(target: Target, listener: Listener): Unwatch {
    const listeners = this.watched.get(target)?.listeners ?? new Set();
    const detach =
      this.watched.get(target)?.detach ??
      this.attach(target, (error) => listeners.forEach((each) => each(error)));
    this.watched.set(target, { listeners: listeners.add(listener), detach });
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.watched.delete(target);
      detach();
    };
  }
}

export const signalWatchers = new Watchers<AbortSignal>((signal, listener) => {
  const onAbort = (): void => listener();
  signal.addEventListener('abort', onAbort);
  return () => signal.removeEventListener('abort', onAbort);
});

export const streamWatchers = new Watchers<OutputStream>((stream, listener) => {
  const onClose = (): void => listener();
  stream.on('error', listener);
  stream.on('close', onClose);
  return () => {
    stream.off('close', onClose);
    // A stream may emit its error well after a write has reported it, and one without a listener ends the process.
    if (!(stream as { errored?: unknown }).errored) stream.off('error', listener);
  };
});
