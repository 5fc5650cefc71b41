// A log whose lines are a fixed sequence of fields and literal text. The kernel splits a line in
// which each field ends at the first byte of the literal behind it, and this file does the others.
import { Byte } from '../../bytes';
import { TemplateDuty, TemplateStep } from '../../kernel/layouts';
import type { Heap } from '../../memory/heap';
import type { ScalarContext } from '../../values/context';
import { Row } from '../rows';
import { closingQuote, splitRequest } from './access-log';
import type { LineLog } from './log-format';

/** What is known of the values of a field. */
export interface Shape {
  /**
   * It may hold the first byte of the literal behind it,
   * and as the last field it takes the rest of the line.
   */
  readonly isText?: true;
  /** Several values, with `, ` or ` : ` between them. */
  readonly isList?: true;
  /** An HTTP request line, which gives three more columns. */
  readonly isRequest?: true;
  /** The shortest value, if it holds spaces or other bytes that a literal may start with. */
  readonly sample?: string;
  /** The range in which one of its bytes lies. It keeps other lines from fitting by chance. */
  readonly check?: readonly [offset: number, lowest: number, highest: number];
  /**
   * The byte that it starts with, unless it is empty. It can then follow another field directly.
   */
  readonly firstByte?: number;
  /** It is that byte or nothing, so another field can follow it directly. */
  readonly isMark?: true;
  /** It follows the last colon of an address, which may hold others. */
  readonly isPort?: true;
}

export interface Variable {
  readonly name: string;
  readonly shape: Shape;
  /** The literal text between it and the next variable. */
  readonly after: string;
}

export interface Template {
  /** The literal text before the first variable. */
  readonly lead: string;
  readonly variables: readonly Variable[];
  /** A line may end after so many. */
  readonly required: number;
}

export interface TemplateLogOptions {
  readonly title: string;
  /** A line must fit one of these at most. */
  readonly templates: readonly Template[];
  readonly aliases?: ReadonlyMap<string, string>;
  /** Finds where the template starts in a line. */
  readonly skipPrefix?: (heap: Heap, start: number, end: number) => number;
}

const REQUEST_COLUMNS = ['method', 'path', 'protocol'];
/** Holds the spaces of a request that has no quotes around it. */
const REQUEST_START = /^[A-Z]+ \S+ HTTP\//;
const LONGEST_LITERAL = 8;
const NEVER = 255;
const TO_THE_END = 2 ** 30;

export function templateLog(options: TemplateLogOptions): LineLog {
  const variables = options.templates.flatMap((template) => template.variables);
  const names = [...new Set(variables.map(({ name }) => name))];
  const request = names.indexOf(variables.find(({ shape }) => shape.isRequest)?.name ?? '') + 1;
  const parts = REQUEST_COLUMNS.map((name) => (names.includes(name) ? `request_${name}` : name));
  const columns = request > 0 ? [...names, ...parts] : names;
  return {
    title: options.title,
    columns,
    aliases: options.aliases,
    createRow: (context) => new TemplateRow(context, options, columns, request),
  };
}

interface Field {
  readonly column: number;
  readonly shape: Shape;
}

/** The text between two literals. It is cut into its fields afterwards, if it has several. */
interface Step extends Field {
  readonly fields: readonly Field[];
  readonly isQuoted: boolean;
  /** The literal behind it, without the quotes around it and around the next step. */
  readonly after: string;
  readonly isBeforeQuote: boolean;
  /** So many bytes are part of it, whatever they are. */
  readonly skip: number;
  readonly mayEndLine: boolean;
  readonly takesRest: boolean;
  /** It holds no space, which keeps it from running over other fields. */
  readonly isWord: boolean;
}

/** A template, ready for matching. */
interface Plan {
  /** The text before the first field, with its quote and without. */
  readonly opening: string;
  readonly lead: string;
  readonly steps: readonly Step[];
  /** Those with several fields. */
  readonly joined: readonly Step[];
  /** The kernel's table, and for each count of its steps the count of ours. */
  readonly table: number;
  readonly stepCounts: readonly number[];
  /** By the count of steps that a line has taken, the columns that it lacks. */
  readonly absent: readonly (readonly number[])[];
}

class TemplateRow extends Row {
  private readonly plans: readonly Plan[];
  /** The one that the kernel has matched last. */
  private usual: Plan;
  /** The last step with unquoted text that `matchFrom` has passed, or -1. */
  private loose = -1;
  private readonly skipPrefix: TemplateLogOptions['skipPrefix'];
  private readonly width: number;

  /** `request` is the column that holds one, or 0. */
  constructor(
    context: ScalarContext,
    { templates, skipPrefix }: TemplateLogOptions,
    columns: readonly string[],
    private readonly request: number,
  ) {
    super(context);
    this.width = columns.length;
    this.skipPrefix = skipPrefix;
    this.plans = templates.map((template) => planOf(context.heap, template, columns, request));
    this.usual = this.plans[0];
    this.edges.reserve(this.width + 1);
  }

  parse(start: number, end: number): boolean {
    this.begin(start, end);
    if (start === end) return false;
    const first = this.skipPrefix ? this.skipPrefix(this.context.heap, start, end) : start;
    return this.parseEveryday(this.usual, first) || this.parseUnusual(first);
  }

  private parseEveryday(plan: Plan, start: number): boolean {
    const { opening, table, stepCounts } = plan;
    if (opening !== '' && !this.hasAt(start, opening)) return false;
    const done = this.context.heap.kernel.splitByTemplate(
      start + opening.length,
      this.end,
      table,
      stepCounts.length - 1,
      this.edges.address,
    );
    return done > 0 && this.complete(plan, stepCounts[done]);
  }

  private parseUnusual(start: number): boolean {
    const { plans, edges, request, usual } = this;
    const other = plans.find((plan) => plan !== usual && this.parseEveryday(plan, start));
    this.usual = other ?? usual;
    if (other) return true;
    for (const plan of plans) {
      const { steps, lead } = plan;
      const done = this.hasAt(start, lead) ? this.match(steps, start + lead.length) : 0;
      if (done === 0) continue;
      this.complete(plan, done);
      if (request > 0)
        splitRequest(
          this.context.heap,
          edges.startOf(request),
          edges.endOf(request),
          edges,
          this.width - 2,
        );
      return true;
    }
    return false;
  }

  private complete({ absent, joined }: Plan, done: number): true {
    const { edges, end } = this;
    const lacking = absent[done];
    for (let index = 0; index < lacking.length; index++) edges.set(lacking[index], end, end);
    for (let index = 0; index < joined.length; index++) this.divide(joined[index].fields);
    this.count = this.width;
    return true;
  }

  /** The first of the fields has the text of all. */
  private divide(fields: readonly Field[]): void {
    const {
      edges,
      context: {
        heap: { bytes },
      },
    } = this;
    let start = edges.startOf(fields[0].column);
    const end = edges.endOf(fields[0].column);
    for (let index = 1; index < fields.length; index++) {
      const { column, shape } = fields[index - 1];
      const { isPort, firstByte } = fields[index].shape;
      let at = start;
      if (isPort) {
        for (at = end - 1; at >= start && bytes[at] !== Byte.Colon;) at--;
        if (at < start) at = end;
      } else if (shape.isMark) {
        if (at < end && bytes[at] === shape.firstByte) at++;
      } else {
        while (at < end && bytes[at] !== firstByte) at++;
      }
      edges.set(column, start, at);
      start = isPort && at < end ? at + 1 : at;
    }
    edges.set(fields[fields.length - 1].column, start, end);
  }

  /** Returns how many steps the line has, or 0 if it does not fit. */
  private match(steps: readonly Step[], start: number): number {
    const { kernel } = this.context.heap;
    // Under --record-start, the lines after the first belong to no field but an
    // open-ended last one.
    const newline = steps[steps.length - 1].takesRest
      ? -1
      : kernel.findByte(start, this.end, Byte.Newline);
    const end = newline < 0 ? this.end : newline;
    const done = this.matchFrom(steps, 0, start, end, false);
    // Text without quotes may hold the literal that ends it. Only the latest such field is tried
    // longer, and the line must then end with the template.
    const { edges, loose } = this;
    if (done > 0 || loose < 0) return done;
    const step = steps[loose];
    const field = edges.startOf(step.column);
    for (
      let at = edges.endOf(step.column);
      (at = this.fieldEnd(step, at + 1, end)) >= 0 && at < end;
    ) {
      edges.set(step.column, field, at);
      if (this.matchFrom(steps, loose + 1, at + step.after.length, end, true) > 0)
        return steps.length;
    }
    return 0;
  }

  private matchFrom(
    steps: readonly Step[],
    first: number,
    at: number,
    end: number,
    mustFill: boolean,
  ): number {
    const { bytes } = this.context.heap;
    this.loose = -1;
    for (let index = first; index < steps.length; index++) {
      const step = steps[index];
      const isQuoted = step.isQuoted && at < end && bytes[at] === Byte.Quote;
      // Some servers write a bare dash for a quoted value that is missing.
      if (step.isQuoted && !isQuoted && !this.hasAt(at, '-')) return 0;
      const field = isQuoted ? at + 1 : at;
      let fieldEnd = isQuoted ? this.quotedEnd(step, field, end) : this.fieldEnd(step, field, end);
      // A line that is cut off in its last field keeps the others.
      if (fieldEnd < 0 && isQuoted && index === steps.length - 1) fieldEnd = end;
      if (fieldEnd < 0 || !this.passesCheck(step.shape, field)) return 0;
      if (step.isQuoted && !isQuoted && fieldEnd > field + 1) return 0;
      this.edges.set(step.column, field, fieldEnd);
      if (step.shape.isText && !step.isQuoted) this.loose = index;
      at = fieldEnd + Number(isQuoted) + step.after.length;
      if (at > end) return index + 1;
    }
    return mustFill && at < end ? 0 : steps.length;
  }

  private quotedEnd(step: Step, start: number, end: number): number {
    const { heap } = this.context;
    let quote = start - 1;
    do quote = closingQuote(heap, quote + 1, end);
    while (quote >= 0 && !this.endsAt(step, quote + 1, end));
    return quote;
  }

  private fieldEnd(step: Step, start: number, end: number): number {
    const { heap } = this.context;
    const { bytes, kernel } = heap;
    const { shape, after } = step;
    if (step.takesRest) return end;
    const stop = after.charCodeAt(0);
    const request =
      shape.isRequest && !step.isQuoted ? REQUEST_START.exec(heap.read(start, end)) : null;
    for (let at = Math.min(start + (request?.[0].length ?? step.skip), end); ; at++) {
      at = stop === Byte.Quote ? closingQuote(heap, at, end) : kernel.findByte(at, end, stop);
      if (step.isWord && kernel.findByte(start, at < 0 ? end : at, Byte.Space) >= 0) return -1;
      if (at < 0) return step.mayEndLine ? end : -1;
      if (shape.isList && at + 2 < end && this.hasAt(at, ' : ')) at += 2;
      else if (shape.isList && stop === Byte.Space && bytes[at - 1] === Byte.Comma) continue;
      else if (this.endsAt(step, at, end)) return at;
      else if (!shape.isText) return -1;
    }
  }

  /** Whether what follows a step's text is at this address. */
  private endsAt({ after, mayEndLine, isBeforeQuote }: Step, at: number, end: number): boolean {
    const next = at + after.length;
    if (next > end) return at === end && mayEndLine;
    return (
      this.hasAt(at, after) && (!isBeforeQuote || this.hasAt(next, '"') || this.hasAt(next, '-'))
    );
  }

  private passesCheck({ check }: Shape, start: number): boolean {
    const byte = check ? this.context.heap.bytes[start + check[0]] : 0;
    return !check || (byte >= check[1] && byte <= check[2]);
  }

  private hasAt(at: number, text: string): boolean {
    const { bytes } = this.context.heap;
    for (let index = 0; index < text.length; index++)
      if (bytes[at + index] !== text.charCodeAt(index)) return false;
    return at + text.length <= this.end;
  }
}

function planOf(heap: Heap, template: Template, columns: readonly string[], request: number): Plan {
  const steps = stepsOf(template, columns);
  const entries = steps.flatMap((step, index) =>
    entriesOf(step, columns.length, step.column === request).map((bytes) => ({
      bytes,
      count: index + 1,
    })),
  );
  const table = heap.allocate(entries.length * TemplateStep.Bytes);
  entries.forEach(({ bytes }, index) => heap.bytes.set(bytes, table + index * TemplateStep.Bytes));
  const lacking = new Set(columns.map((_, index) => index + 1));
  const absent = steps.map(({ column, fields }) => {
    for (const field of fields) lacking.delete(field.column);
    if (column === request)
      REQUEST_COLUMNS.forEach((_, index) => lacking.delete(columns.length - index));
    return [...lacking];
  });
  return {
    opening: template.lead,
    lead: steps[0].isQuoted ? template.lead.slice(0, -1) : template.lead,
    steps,
    joined: steps.filter(({ fields }) => fields.length > 1),
    table,
    stepCounts: [0, ...entries.map(({ count }) => count)],
    absent: [[], ...absent],
  };
}

function stepsOf({ lead, variables, required }: Template, columns: readonly string[]): Step[] {
  const groups: { fields: Field[]; after: string; isQuoted: boolean; count: number }[] = [];
  let fields: Field[] = [];
  let before = lead;
  variables.forEach(({ name, shape, after }, index) => {
    fields.push({ column: columns.indexOf(name) + 1, shape });
    const next = variables.at(index + 1);
    if (next && (after === '' || (after === ':' && next.shape.isPort))) return;
    const isQuoted = before.endsWith('"') && after.startsWith('"');
    before = isQuoted ? after.slice(1) : after;
    groups.push({ fields, after: before, isQuoted, count: index + 1 });
    fields = [];
  });
  return groups.map(({ fields, after, isQuoted, count }, index) => {
    const [{ column, shape }] = fields;
    const isBeforeQuote = groups.at(index + 1)?.isQuoted ?? false;
    const isOpen = index === groups.length - 1 && after === '';
    // What a server adds behind the last field is ignored.
    const literal = isOpen ? ' ' : isBeforeQuote ? after.slice(0, -1) : after;
    const stop = isQuoted ? '"' : literal[0];
    return {
      column,
      shape,
      fields,
      isQuoted,
      isBeforeQuote,
      after: literal,
      skip: (shape.sample?.lastIndexOf(stop) ?? -1) + 1,
      mayEndLine: isOpen || (count >= required && index < groups.length - 1),
      isWord:
        !isQuoted && !fields.some(({ shape }) => shape.isText ?? shape.isList ?? shape.sample),
      takesRest: isOpen && !isQuoted && fields.some((field) => field.shape.isText),
    };
  });
}

/**
 * The kernel's steps for one of ours.
 * A long literal takes several, with empty fields in a column beyond the `width`.
 */
function entriesOf(step: Step, width: number, isRequest: boolean): Buffer[] {
  const { shape, isQuoted } = step;
  const literal = `${isQuoted ? '"' : ''}${step.after}${step.isBeforeQuote ? '"' : ''}`;
  return Array.from({ length: Math.ceil(literal.length / LONGEST_LITERAL) }, (_, index) => {
    const piece = literal.slice(index * LONGEST_LITERAL, (index + 1) * LONGEST_LITERAL);
    const stop = piece.charCodeAt(0);
    const isFirst = index === 0;
    const isList = isFirst && shape.isList && stop === Byte.Space;
    const [checkAt, lowest, highest] = isFirst ? (shape.check ?? [0, 0, 255]) : [0, stop, stop];
    const entry = Buffer.alloc(TemplateStep.Bytes);
    entry.write(piece, TemplateStep.Literal, 'latin1');
    entry.fill(255, TemplateStep.Mask, TemplateStep.Mask + piece.length);
    entry.writeUInt32LE(step.takesRest ? TO_THE_END : isFirst ? step.skip : 0, TemplateStep.Skip);
    entry.writeUInt32LE(8 * (isFirst ? step.column - 1 : width), TemplateStep.Edge);
    if (isRequest) entry.writeUInt32LE(8 * (width - REQUEST_COLUMNS.length), TemplateStep.Parts);
    entry[TemplateStep.Stop] = stop;
    entry[TemplateStep.Foreign] = step.isWord ? Byte.Space : stop;
    entry[TemplateStep.Length] = piece.length;
    entry[TemplateStep.EndLength] = isFirst && step.mayEndLine ? Number(isQuoted) : NEVER;
    entry[TemplateStep.CheckAt] = checkAt;
    entry[TemplateStep.Lowest] = lowest;
    entry[TemplateStep.Span] = highest - lowest;
    entry[TemplateStep.Duties] =
      (highest - lowest < 255 ? TemplateDuty.Check : 0) |
      (stop === Byte.Quote ? TemplateDuty.Quote : 0) |
      (isList ? TemplateDuty.List : 0) |
      (isFirst && isRequest ? TemplateDuty.Request : 0);
    return entry;
  });
}
