import type { Value } from '../api';
import type { CallReply, OutputName, Exchange, Outcome } from '../embedding/caller';
import type { Job } from '../job';

/** The elements of the Int32Array that a thread shares with its owner. */
export const enum Slot {
  /** The flag of the run's `Stop`. */
  Stop,
  /** Counts up for every answer, so that one wait serves for all of them. */
  Wake,
  /** Chunks of output that the caller has not finished writing. */
  Unwritten,
  /** Set if output has nowhere to go. */
  OutputLost,
  /** Counts up before and after each wait for the caller, so it is odd during one. */
  Waits,
  Count,
}

export interface JobMessage {
  readonly kind: 'job';
  readonly job: Job;
  readonly exchange: Exchange;
  /** All of a small input. Any other is asked for, chunk by chunk. */
  readonly input: Uint8Array | undefined;
  /** The run has not ended until its streams have taken all output. */
  readonly hasStreams: boolean;
}

export type Answer =
  | { readonly kind: 'chunk'; readonly bytes: Uint8Array | undefined }
  | { readonly kind: 'reply'; readonly reply: CallReply };

export type Request =
  /** The time limit counts from here, as a new thread may be slow to start. */
  | { readonly kind: 'begun' }
  | { readonly kind: 'read' }
  | { readonly kind: 'write'; readonly channel: OutputName; readonly bytes: Uint8Array }
  | { readonly kind: 'call'; readonly name: string; readonly args: Value[] }
  | { readonly kind: 'done'; readonly outcome: Outcome };
