import { CompileError } from '../compiler/source';
import { AwkError } from '../runtime/errors';
import { denialIn, OutputClosed } from '../runtime/io/system-error';
import { toByteString } from '../runtime/text/utf8';
import type { StartedThread } from '../vm/parallel/start-thread';
import { parseArguments } from './arguments';
import { describeError } from './messages';
import { UsageError } from './options';
import { readArguments, readEnvironment } from './process-input';
import { exit, setUpSignals } from './process-setup';
import { runInvocation } from './run';
import { writeError, writeOutput } from './write';

const enum Status {
  BadProgram = 1,
  Failure = 2,
  BrokenPipe = 141,
}

const loadHelp = (): typeof import('./help') => require('./help') as typeof import('./help');
const loadWorker = (serves: string): { serveIfWorker(): boolean } =>
  serves === 'shard'
    ? (require('../vm/parallel/shard-threads') as typeof import('../vm/parallel/shard-threads'))
    : (require('../vm/parallel/worker') as typeof import('../vm/parallel/worker'));

export function main(earlyThread?: StartedThread): void {
  const serves = process.env.TSAWK_WORKER;
  if (serves && loadWorker(serves).serveIfWorker()) return;
  exit(statusOfCommand(earlyThread));
}

function statusOfCommand(earlyThread: StartedThread | undefined): number {
  try {
    const args = readArguments();
    const invocation = parseArguments(args);
    const { help, version, debug } = invocation.flags;
    setUpSignals({ changesTerminalMode: debug !== undefined });
    if (!help && !version) return runInvocation(invocation, args, readEnvironment(), earlyThread);
    writeOutput(help ? loadHelp().helpText() : loadHelp().versionText());
    return 0;
  } catch (error) {
    return report(error);
  }
}

function report(error: unknown): Status {
  // What a shell shows for a process that SIGPIPE has ended.
  if (error instanceof OutputClosed) return Status.BrokenPipe;
  if (error instanceof UsageError) writeError(`tsawk: ${error.message}\n${loadHelp().usageText()}`);
  else if (error instanceof AwkError) writeError(describeError(error));
  else if (denialIn(error)) writeError(`tsawk: ${denialIn(error)}\n`);
  else
    writeError(
      `tsawk: internal error: ${toByteString(process.env.TSAWK_DEBUG && error instanceof Error ? `${error.stack}` : String(error))}\n`,
    );
  return error instanceof CompileError ? Status.BadProgram : Status.Failure;
}
