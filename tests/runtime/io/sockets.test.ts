// Each case runs in a network namespace of its own, which has nothing but the loopback interface.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../../support/tsawk';
import { casesIn, runCases } from '../../systems/support';

const UNSHARE = 'unshare --map-root-user --net --mount';
const LOOPBACK = 'PATH=$PATH:/usr/sbin ip link set lo up';
const PRELUDE = `[ "$1" ] || exec ${UNSHARE} bash "$0" inside; ${LOOPBACK}\n`;
const hasNamespaces = spawnSync('sh', ['-c', `${UNSHARE} sh -c '${LOOPBACK}'`]).status === 0;

(hasNamespaces ? describe : describe.skip)('sockets', () => {
  runCases(
    casesIn('runtime/io/sockets.cases').map((one) => ({ ...one, script: PRELUDE + one.script })),
    // A client goes on trying until its server is up.
    () => ({ GAWK_SOCK_RETRIES: '9999', LIBRARY: join(ROOT, 'dist/library.js') }),
  );
});
