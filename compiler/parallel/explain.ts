import { type CounterNeed, type Merge, Obstacle, type Plan } from './plan';

/** The text of `--explain`. */
export function explainPlan(plan: Plan | Obstacle): string {
  if (plan instanceof Obstacle)
    return `serial: ${describeObstacle(plan)}\n${plan.location ? `    ${plan.location.lineText.trim()}\n` : ''}`;
  const rows = [
    ...plan.reductions.map(({ name, isArray, merge }) => [
      name,
      describeMerge(merge) + (isArray && merge.kind !== 'keys' ? ', per key' : ''),
    ]),
    ...plan.shared.map(({ name }) => [name, 'only read']),
    ...plan.temporaries.map((name) => [name, 'set anew in each record']),
    ...Object.entries(plan.needs).flatMap(([name, need]) =>
      need.isCounted || need.beyond > 0 ? [[name, describeNeed(need)]] : [],
    ),
    ...(plan.prints === 'nothing' ? [] : [['output', 'written in the order of the input']]),
  ];
  const width = Math.max(...rows.map(([name]) => name.length));
  return `parallel\n${rows.map(([name, how]) => `  ${name.padEnd(width)}  ${how}\n`).join('')}`;
}

export function describeObstacle({ reason, location }: Obstacle): string {
  return location ? `${reason} (${location.source}:${location.line})` : reason;
}

function describeMerge(merge: Merge): string {
  if (merge.kind === 'extreme') return merge.operator.startsWith('<') ? 'minimum' : 'maximum';
  return { sum: 'count or sum', last: 'last value', keys: 'set of keys' }[merge.kind];
}

function describeNeed({ isCounted, beyond }: CounterNeed): string {
  return isCounted ? 'counted ahead' : `only compared with numbers up to ${beyond}`;
}
