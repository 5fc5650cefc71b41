import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { DUMP, type Options, prepare, run, sourceOf } from './support';

/** Shows the fields that are not empty. */
const NAMED =
  '{ n = field_names(name); s = ""; for (i = 1; i <= n; i++) if ($i != "") s = s name[i] "=" $i "|"; print s }';

function fieldsOf(options: Options, line: string): Record<string, string> {
  const { stdout } = run(NAMED, options, `${line}\n`);
  return Object.fromEntries(
    stdout
      .split('|')
      .slice(0, -1)
      .map((pair) => pair.split(/=([^]*)/, 2)),
  );
}

const TIME = '03/Mar/2026:10:00:00 +0000';
const REQUEST = `[${TIME}] "GET /a?b=1 HTTP/1.1" 200 5 "-" "probe 1.0"`;
const COMBINED = `192.0.2.7 - ann ${REQUEST}`;
const NGINX =
  '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent"';
const APACHE = String.raw`%h %l %u %t \"%r\" %>s %O \"%{Referer}i\" \"%{User-Agent}i\"`;
const BALANCED =
  '2026-03-03T10:00:00.186641Z app/shop/50dc 2001:db8::7:2817 10.0.0.1:80 0.000 0.001 0.000 200 200 34 366 "GET https://shop.example:443/a HTTP/1.1" "probe 1.0" - -';
const BUCKET = `79a5 shop [${TIME}] 192.0.2.7 arn:aws:iam::1:user/ann 3E57 REST.GET.OBJECT a.png`;
const PROXIED = '192.0.2.7:3317 [03/Mar/2026:10:00:00.655] web static/srv1';
const PROXIED_HTTP = `${PROXIED} 10/0/30/69/+109 200 2750 - - ---- 1/2/3/4/0 0/5`;

type Sample = [options: Options, line: string, fields: Record<string, string | undefined>];

const ACCESS_LINES: Sample[] = [
  ['[web]192.0.2.7 - -', '192.0.2.7', '-'],
  ['[::1]:80 - -', '[::1]:80', '-'],
  ['[web 1] 192.0.2.7 - -', '192.0.2.7', '-'],
  ['web.1 | [2026-03-03 10:00] "up" 192.0.2.7 - -', '192.0.2.7', '-'],
  ['2026-03-03\t192.0.2.7 - -', '192.0.2.7', '-'],
  ['\0\0\x00192.0.2.7 - ann', '192.0.2.7', 'ann'],
  ['app - INFO - client.example - -', 'client.example', '-'],
  ['10.0.0.1 - web - client.example - -', 'client.example', '-'],
  ['app - INFO - 192.0.2.7 - Ann - Lee', '192.0.2.7', 'Ann - Lee'],
  ['shop.example:443 2001:db8::7 - ann lee', '2001:db8::7', 'ann lee'],
  ['192.0.2.7, 10.0.0.1, 10.0.0.2 - -', '192.0.2.7', '-'],
  ['192.0.2.7,10.0.0.1 - -', '192.0.2.7', '-'],
  ['192.0.2.7 203.0.113.9, 10.0.0.1 - -', '192.0.2.7', '-'],
  ['192.0.2.7 (203.0.113.9) - -', '192.0.2.7', '-'],
  ['Mar  3 10:00:00 10.0.0.1 nginx: 192.0.2.7 - -', '192.0.2.7', '-'],
].map(([start, host, user]) => [
  { from: 'clf' },
  `${start} ${REQUEST}`,
  { host, user, status: '200' },
]);

const SAMPLES: Sample[] = [
  ...ACCESS_LINES,
  [
    { from: 'syslog' },
    'Mar  3 10:00:01 web sshd[41]: up',
    { time: 'Mar  3 10:00:01', pid: '41', message: 'up' },
  ],
  [
    { from: 'syslog' },
    'Mar 13 10:00:01 web cron: up',
    { app: 'cron', pid: undefined, message: 'up' },
  ],
  [
    { logFormat: '%h %r %{User-Agent}i %>s %D' },
    '::1 GET /a HTTP/1.1 probe (NT 10.0; 64 bit) 200 7',
    { path: '/a', agent: 'probe (NT 10.0; 64 bit)', status: '200', microseconds: '7' },
  ],
  [
    { from: 'clf' },
    COMBINED.replaceAll('" ', '"  ').replace('] ', ']  '),
    { path: '/a?b=1', bytes: '5', agent: 'probe 1.0' },
  ],
  [
    { from: 'clf' },
    COMBINED.replace('GET /a?b=1', 'GET  /a '),
    { path: '/a', protocol: 'HTTP/1.1' },
  ],
  [{ from: 'clf' }, COMBINED.replace('] ', '] shop.example '), { method: 'GET', time: TIME }],
  [{ from: 'clf' }, COMBINED.slice(0, -4), { status: '200', agent: 'probe ' }],

  [
    { logFormat: NGINX },
    COMBINED,
    { remote_user: 'ann', time_local: TIME, path: '/a?b=1', http_user_agent: 'probe 1.0' },
  ],
  [
    { logFormat: NGINX },
    `${COMBINED.replace('ann', 'ann lee').replace('probe', 'a \\"b\\" c"d')} 0.25`,
    { remote_user: 'ann lee', http_user_agent: 'a \\"b\\" c"d 1.0' },
  ],
  [{ logFormat: NGINX }, COMBINED.slice(0, -4), { status: '200', http_user_agent: 'probe ' }],
  [{ logFormat: NGINX }, COMBINED.replace('200', 'oops'), { remote_addr: undefined }],
  [
    { logFormat: APACHE },
    COMBINED,
    { host: '192.0.2.7', time: TIME, bytes: '5', referrer: '-', agent: 'probe 1.0' },
  ],
  [
    { logFormat: `LogFormat "${APACHE}" combined` },
    COMBINED,
    { host: '192.0.2.7', agent: 'probe 1.0' },
  ],
  [{ logFormat: `"${APACHE}"` }, COMBINED, { host: '192.0.2.7', agent: 'probe 1.0' }],
  [
    { logFormat: "log_format timed escape=json '$status '\n   'rt=${request_time}s';" },
    '200 rt=0.5s',
    { status: '200', request_time: '0.5' },
  ],
  [{ logFormat: '"$host" "$status"' }, '"a" "200"', { host: 'a', status: '200' }],
  [
    {
      logFormat:
        '$time_local $upstream_addr upstream_response_time=$upstream_response_time $status',
    },
    `${TIME} a:80, b:80 : c:80 upstream_response_time=0.1, 0.2 : 0.3 502`,
    {
      time_local: TIME,
      upstream_addr: 'a:80, b:80 : c:80',
      upstream_response_time: '0.1, 0.2 : 0.3',
      status: '502',
    },
  ],
  [
    { logFormat: '$remote_addr:$remote_port $scheme://$host$uri$is_args$args\\t$msg' },
    '2001:db8::7:80 https://a.example/b?c=1\tall the rest',
    {
      remote_addr: '2001:db8::7',
      remote_port: '80',
      host: 'a.example',
      uri: '/b',
      is_args: '?',
      args: 'c=1',
      msg: 'all the rest',
    },
  ],
  [
    {
      logFormat: '%v:%p %a %{%d/%b/%Y %T}t.%{msec_frac}t %m %U%q 100%% %400{Host}i %{ms}T %b %O %b',
    },
    'a:80 192.0.2.7 03/Mar/2026 10:00:00.120 GET /a?b 100% h 7 1 2 3',
    {
      server: 'a',
      port: '80',
      time: '03/Mar/2026 10:00:00',
      msec_frac: '120',
      path: '/a',
      query: '?b',
      milliseconds: '7',
      bytes: '1',
      bytes_sent: '2',
      bytes_2: '3',
    },
  ],
  [
    { logFormat: '{"at":"$time_iso8601","status":$status}' },
    '{"at":"2026-03-03T10:00:00+01:00","status":200}',
    { time_iso8601: '2026-03-03T10:00:00+01:00', status: '200' },
  ],

  [
    { from: 'syslog' },
    '<38>Mar 3 10:00:01 web sshd(pam_unix)[41]: a: b',
    {
      time: 'Mar 3 10:00:01',
      app: 'sshd(pam_unix)',
      pid: '41',
      message: 'a: b',
      priority: '38',
      facility: 'auth',
      severity: 'info',
    },
  ],
  [
    { from: 'syslog' },
    '2026-03-03T10:00:01.5+01:00 web kernel: [1.5] up',
    {
      time: '2026-03-03T10:00:01.5+01:00',
      host: 'web',
      app: 'kernel',
      pid: undefined,
      message: '[1.5] up',
    },
  ],
  [
    { from: 'syslog' },
    'Mar 13 10:00:01 web last message repeated',
    { host: 'web', app: undefined, message: 'last message repeated' },
  ],
  [
    { from: 'syslog' },
    '<13>Mar 13 10:00:01 cron[7]: up',
    { host: undefined, app: 'cron', message: 'up' },
  ],
  [
    { from: 'syslog' },
    '<165>1 2026-03-03T10:00:01Z db app - ID47 [a b="c\\]\\" d"][e] \xef\xbb\xbfup',
    {
      msgid: 'ID47',
      data: '[a b="c\\]\\" d"][e]',
      message: 'up',
      facility: 'local4',
      severity: 'notice',
    },
  ],
  [
    { from: 'syslog' },
    '61 <40>1 - db app web.3 - State changed',
    { pid: 'web.3', data: undefined, message: 'State changed' },
  ],
  [{ from: 'syslog' }, '<999>Mar  3 10:00:01 web a: b', { host: undefined }],
  [{ from: 'syslog' }, 'May the force be with you', { host: undefined }],

  [
    { from: 'cri' },
    '2026-03-03T10:00:00.1Z stderr F  a b',
    { stream: 'stderr', tag: 'F', message: ' a b' },
  ],
  [{ from: 'cri' }, '2026-03-03T10:00:00.1Z stdout F', { tag: 'F', message: undefined }],
  [{ from: 'cri' }, '2026-03-03T10:00:00.1Z INFO is up', { time: undefined }],
  [
    { from: 'alb' },
    `https ${BALANCED} arn:tg "Root=1" "-" "-" 0 2026-03-03T10:00:00Z "forward" "-" "-" "10.0.0.1:80" "200" "-" "-" TID_1 "later"`,
    {
      type: 'https',
      client: '2001:db8::7',
      client_port: '2817',
      user_agent: 'probe 1.0',
      actions_executed: 'forward',
      conn_trace_id: 'TID_1',
      method: 'GET',
    },
  ],
  [
    { from: 'alb' },
    `h2 ${BALANCED.replace('10.0.0.1:80', '-')} - "Root=1"`,
    { target: '-', target_port: undefined, trace_id: 'Root=1', domain_name: undefined },
  ],
  [
    { from: 'alb' },
    BALANCED,
    { type: undefined, elb: 'app/shop/50dc', sent_bytes: '366', ssl_protocol: '-' },
  ],
  [
    { from: 's3' },
    `${BUCKET} "GET /a.png HTTP/1.1" 200 - 113 113 7 6 "-" "probe 1.0" - s9l= SigV4 - AuthHeader shop.example TLSv1.2 - Yes`,
    { time: TIME, key: 'a.png', path: '/a.png', http_status: '200', acl_required: 'Yes' },
  ],
  [
    { from: 's3' },
    `${BUCKET} - 204 - - 113 - - - - -`,
    { request: '-', http_status: '204', user_agent: '-', version_id: '-' },
  ],
  [
    { from: 'haproxy' },
    `Mar  3 10:00:00 lb haproxy[7]: ${PROXIED_HTTP} "GET /a HTTP/1.1"`,
    {
      client_ip: '192.0.2.7',
      backend: 'static',
      server: 'srv1',
      total_time: '+109',
      srv_conn: '4',
      backend_queue: '5',
      path: '/a',
    },
  ],
  [
    { from: 'haproxy' },
    `${PROXIED_HTTP} {a;b c} {d} "GET /a HTTP/1.1"`,
    { request_headers: 'a;b c', response_headers: 'd', method: 'GET' },
  ],
  [
    { from: 'haproxy' },
    `${PROXIED_HTTP} {a} "<BADREQ>"`,
    { request_headers: 'a', response_headers: undefined, path: '<BADREQ>' },
  ],
  [
    { from: 'haproxy' },
    `${PROXIED} 0/1/5007 212 -- 0/0/0/0/3 0/0`,
    { connect_time: '1', total_time: '5007', bytes_read: '212', retries: '3', status: undefined },
  ],
  [
    { from: 'haproxy' },
    '::1:3317 [03/Mar/2026:10:00:00.655] web/2: SSL handshake failure',
    { client_ip: '::1', listener: '2', error: 'SSL handshake failure', backend: undefined },
  ],
  [{ from: 'syslog' }, 'ao\xc3\xbbt 19 11:08:37 web cron[7]: up', { host: 'web', message: 'up' }],
  [{ from: 'w3c' }, '#Fields: a b(C) d\n1 "x ""y""" -', { a: '1', 'b(C)': 'x "y"', d: '-' }],
  [{ from: 'w3c' }, '#Fields: a b d\n1\tx y\t"z', { b: 'x y', d: '"z' }],
  [{ from: 'w3c' }, '#Fields: a b d\n1 2', { a: undefined }],
];

describe('log lines', () => {
  for (const [options, line, fields] of SAMPLES) {
    it(`${options.from ?? options.logFormat} reads ${JSON.stringify(line.slice(0, 60))}`, () => {
      const found = fieldsOf(options, line);
      expect(Object.fromEntries(Object.keys(fields).map((name) => [name, found[name]]))).to.eql(
        fields,
      );
    });
  }

  it('have the same fields with and without the kernel, however they are damaged', () => {
    let seed = 1;
    const random = (limit: number) => (seed = (seed * 48271) % 2147483647) % limit;
    const damage = (line: string) => {
      const at = random(line.length);
      const inserted = ['', ' ', '"', '\\', ',', ':', '[', ']', '-', '/', '\t', '\0', '{', '" '][
        random(14)
      ];
      return line.slice(0, at) + inserted + (random(9) > 0 ? line.slice(at + random(3)) : '');
    };
    const inputs = new Map<string, string[]>();
    for (const [options, line] of SAMPLES) {
      const copies = Array.from({ length: 400 }, (_, index) =>
        damage(index % 2 ? line : damage(line) + ' '),
      );
      const key = JSON.stringify(options);
      inputs.set(key, [...(inputs.get(key) ?? []), line, ...copies]);
    }
    for (const [key, lines] of inputs) {
      const [quick, plain] = [true, false].map((simd) =>
        run(DUMP, { ...JSON.parse(key), simd }, lines.join('\n')).stdout.split('\n'),
      );
      expect(quick.length, key).to.be.above(300);
      quick.forEach((record, index) => expect(record, key).to.equal(plain[index]));
    }
  });

  it('are told apart by --from=auto', () => {
    for (const [{ from }, line] of SAMPLES) {
      const fields = from && fieldsOf({ from }, line);
      if (fields && Object.keys(fields).length > 0)
        expect(fieldsOf({ from: 'auto' }, line), line).to.eql(fields);
    }
  });
});

describe('a bad --log-format', () => {
  for (const [logFormat, message] of [
    ['%h %Y', /character 4: "%Y" is no directive/],
    ['"%h \\"%{Referer i\\""', /character 7: this "\{" is never closed/],
    ['%h %i', /character 4: %i needs a name/],
    ['%h %', /character 4: "%" is no directive/],
    ['\xc3\xa9 $status ${a', /character 11: "\$" must be followed by a name/],
    ['$status$request_time', /character 8: nothing stands between status and request_time/],
    [' - [] ""', /character 1: it has no field.*single quotes/],
  ] as const) {
    it(`is refused with its position: ${logFormat}`, () => {
      expect(() => run('1', { logFormat })).to.throw(message);
    });
  }
});

describe('a live pipe', () => {
  const gzipped = (text: string) => gzipSync(text).toString('latin1');
  const flushed = (text: string) => gzipSync(text, { finishFlush: 2 }).toString('latin1');
  for (const [title, options, pieces, counts] of [
    [
      'gives a record once the next has begun',
      { recordStart: '^[A-Z]' },
      ['A\n b\n', 'B\n', ' c\n'],
      [0, 0, 1, 1],
    ],
    ['is told by its first line', { from: 'auto' }, ['a=1\n', 'a=2\n'], [0, 1, 2]],
    [
      'gives the elements of an open array',
      { from: 'json', records: 'a' },
      ['{"a":[1,', '2,', '3]}'],
      [0, 1, 2, 3],
    ],
    ['is unpacked member by member', { from: 'text' }, [gzipped('a\n'), gzipped('b\n')], [0, 1, 2]],
  ] as [string, Options, string[], number[]][]) {
    it(title, () => {
      const seen: number[] = [];
      const source = sourceOf(pieces, () => seen.push(written.stdout.length));
      const { execution, written } = prepare('{ printf "." }', options, source);
      execution.run();
      expect(seen).to.eql(counts);
    });
  }

  it('is unpacked as far as it was flushed, and fails if it ends there', () => {
    const seen: string[] = [];
    const source = sourceOf([flushed('a\nb\n')], () => seen.push(written.stdout));
    const { execution, written } = prepare('1', { from: 'text' }, source);
    expect(() => execution.run()).to.throw(/cannot decompress "-": unexpected end/);
    expect(seen).to.eql(['', 'a\nb\n']);
  });
});
