import { closeSync, constants, openSync } from 'node:fs';
import type { Connection, Launch, Listing } from './launch-service';
import { HIGHEST_SHELL_DESCRIPTOR, type ProcessSpec, withPreamble } from './shell';
import { WatchdogShell } from './watchdog';

/**
 * Each running command is a variable, `fed_PID` if it reads from us and `other_PID` if not. The former get half a
 * second to finish with what was printed. A process is suspended while its children are listed, so that it starts no more.
 * Process groups would be simpler, but a command outside ours could not read the terminal.
 */
const SCRIPT = `suspend_trees() {
  for pid do
    kill -STOP $pid || continue
    suspended="$pid $suspended"
    for list in /proc/$pid/task/*/children; do
      if [ -r $list ]; then read -r children < $list; else children=$(pgrep -P $pid); fi
      suspend_trees $children
    done
  done
}
signal_trees() {
  signal=$1 suspended=; shift
  suspend_trees "$@"
  kill -$signal $suspended; kill -CONT $suspended
  signalled="$signalled $suspended"
}
await() {
  tenths=$1; shift
  while alive=; for pid do kill -0 $pid && alive="$alive $pid"; done; [ -n "$alive" ] && [ $tenths -gt 0 ]; do
    sleep 0.1; tenths=$((tenths - 1)); set -- $alive
  done
}
list_commands() {
  fed= others= signalled=
  for word in $(set); do
    word=\${word%%=*}
    case $word in fed_[1-9]*) fed="$fed \${word#*_}";; other_[1-9]*) others="$others \${word#*_}";; esac
  done
}
end_commands() {
  signal_trees TERM $others
  await 5 $fed; signal_trees TERM $alive
  await 10 $signalled; signal_trees KILL $alive
}
clean_up() {
  list_commands
  [ -n "$fed$others" ] || return
  report 'stopping its commands'
  end_commands
}`;

/** The commands that are running, which are ended if the process is killed. */
export class CommandList {
  private readonly watchdog: WatchdogShell;
  private readonly ignoresHangUp: boolean;

  constructor(isEmbedded: boolean) {
    this.watchdog = new WatchdogShell(SCRIPT, isEmbedded);
    this.ignoresHangUp = !isEmbedded && isUnderNohup();
  }

  /** Makes a shell command list itself as its first step. We would learn its number too late, or with `system` not at all. */
  enrol<Link extends Connection>(
    invocation: ProcessSpec,
    connections: readonly Link[],
  ): Launch<Link> {
    const { watchdog } = this;
    if (this.ignoresHangUp) invocation = withPreamble(invocation, "trap '' HUP") ?? invocation;
    // A command that wrote to a dead watchdog would die of SIGPIPE.
    if (watchdog.fd === undefined || !watchdog.tell('')) return { invocation, connections };
    const listing = { fd: watchdog.fd, prefix: connections[0] === 'pipe' ? 'fed_' : 'other_' };
    const padded = Array.from(
      { length: HIGHEST_SHELL_DESCRIPTOR + 1 },
      (_, fd): Link | number | 'ignore' => connections[fd] ?? 'ignore',
    );
    const spare = padded.lastIndexOf('ignore');
    const announcing =
      spare > 2
        ? withPreamble(invocation, `echo ${listing.prefix}$$= >&${spare}; exec ${spare}>&-`)
        : undefined;
    if (!announcing) return { invocation, connections, listing };
    padded[spare] = watchdog.fd;
    return { invocation: announcing, connections: padded, listing };
  }

  strike({ prefix }: Listing, pid: number): void {
    this.watchdog.tell(`unset ${prefix}${pid}`);
  }

  /** Ends the commands that do not read from us. */
  endProducers(): void {
    this.watchdog.tell('list_commands; fed=; end_commands 2> /dev/null');
  }

  stop(): void {
    this.watchdog.dismiss();
  }
}

/** We ignore a hang-up, and have a terminal that may send one to our commands too. */
function isUnderNohup(): boolean {
  if (process.listenerCount('SIGHUP') === 0) return false;
  try {
    closeSync(openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK));
    return true;
  } catch {
    return false;
  }
}
