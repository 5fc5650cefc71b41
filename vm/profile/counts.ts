import type { Program } from '../../compiler/bytecode/program';
import type { Counted } from '../../compiler/print/layout';

/** How often each rule, function and statement of a run was started. */
export class Counts {
  private readonly byNode: ReadonlyMap<string, number>;

  constructor({ probes }: Program, probeCounts: Float64Array) {
    this.byNode = new Map(
      probes.map(({ kind, at }, index) => [`${kind} ${at}`, probeCounts[index]]),
    );
  }

  of(node: Counted | undefined): number {
    return (node && this.byNode.get(`${node.type} ${node.at}`)) ?? 0;
  }
}
