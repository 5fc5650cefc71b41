// The logs with fixed columns that `--from` knows.
// The fields have the names of each product's manual.
import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import { ACCESS_LOG } from './access-log';
import { ownTemplate } from './directives';
import type { LineLog } from './log-format';
import { SYSLOG } from './syslog';
import { templateLog } from './template';

const BALANCED_REQUEST =
  '${time:isoTime} $elb $client:${client_port:port} $target:${target_port:port} ' +
  '${request_processing_time:number} $target_processing_time $response_processing_time ' +
  '$elb_status_code $target_status_code $received_bytes $sent_bytes "${request:request}"';
const BALANCED_AGENT = ' "$user_agent" $ssl_cipher $ssl_protocol';
const ALB_DETAILS =
  ' $target_group_arn "$trace_id" "$domain_name" "$chosen_cert_arn" ${matched_rule_priority:number} ' +
  '$request_creation_time "$actions_executed" "$redirect_url" "$error_reason" "$target_port_list" ' +
  '"$target_status_code_list" "$classification" "$classification_reason" $conn_trace_id';

const S3_REQUEST =
  '$bucket_owner $bucket [${time:localTime}] $remote_ip $requester $request_id $operation $key ' +
  '"${request:request}" ${http_status:number} $error_code $bytes_sent $object_size $total_time ' +
  '$turn_around_time "$referrer" "$user_agent"';
const S3_DETAILS =
  ' $version_id $host_id $signature_version $cipher_suite $authentication_type $host_header ' +
  '$tls_version $access_point_arn $acl_required';

const HAPROXY_START = '$client_ip:${client_port:port} [${time:localTime}] $frontend';
const HAPROXY_COUNTS =
  '$termination_state ${actconn:number}/$feconn/$beconn/$srv_conn/$retries $srv_queue/$backend_queue';
const HAPROXY_HTTP =
  ' $backend/$server ${request_time:number}/$queue_time/$connect_time/$response_time/$total_time ${status:number} ' +
  `$bytes_read $request_cookie $response_cookie ${HAPROXY_COUNTS}`;
const HAPROXY_CAPTURES = [
  ' {${request_headers:list}} {${response_headers:list}}',
  '',
  ' {${request_headers:list}}',
];
const HAPROXY_TCP = ` $backend/$server \${queue_time:number}/$connect_time/$total_time $bytes_read ${HAPROXY_COUNTS}`;
const HAPROXY_ERROR = '/$listener: ${error:text}';

/** Each is built when it is first needed. */
export const LINE_LOGS = {
  clf: () => ACCESS_LOG,
  syslog: () => SYSLOG,
  cri: () =>
    templateLog({
      title: 'in the CRI log format',
      templates: [ownTemplate('${time:isoTime} ${stream:stream} $tag', ' ${message:text}')],
    }),
  alb: () =>
    templateLog({
      title: 'in the log format of an AWS load balancer',
      templates: [
        ownTemplate(`$type ${BALANCED_REQUEST}`, BALANCED_AGENT + ALB_DETAILS),
        // A classic load balancer.
        ownTemplate(BALANCED_REQUEST, BALANCED_AGENT),
      ],
      aliases: new Map([['status', 'elb_status_code']]),
    }),
  s3: () =>
    templateLog({
      title: 'in the S3 access log format',
      templates: [ownTemplate(S3_REQUEST, S3_DETAILS)],
      aliases: new Map([
        ['status', 'http_status'],
        ['referer', 'referrer'],
        ['request_uri', 'request'],
      ]),
    }),
  haproxy: () =>
    templateLog({
      title: "in HAProxy's HTTP, TCP or error log format",
      templates: [
        ...HAPROXY_CAPTURES.map((captures) => `${HAPROXY_HTTP}${captures} "\${request:request}"`),
        HAPROXY_TCP,
        HAPROXY_ERROR,
      ].map((rest) => ownTemplate(HAPROXY_START + rest)),
      skipPrefix: clientBeforeTime,
    }),
} as const satisfies Record<string, () => LineLog>;

/** HAProxy's lines mostly come through syslog, whose header is passed over. */
function clientBeforeTime({ bytes, kernel }: Heap, start: number, end: number): number {
  let at = start;
  do at = kernel.findByte(at + 1, end, Byte.OpenBracket);
  while (at >= 0 && (bytes[at - 1] !== Byte.Space || bytes[at + 3] !== Byte.Slash));
  if (at < 0) return start;
  for (at--; at > start && bytes[at - 1] > Byte.Space;) at--;
  return at;
}
