// Connects the listing and the tracer to the process.
// Only a run that asks for one of them loads this.
import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Program } from '../compiler/bytecode/program';
import { describeProgram, listAsJson } from '../compiler/listing/description';
import { ListingPrinter } from '../compiler/listing/printer';
import type { Machine } from '../vm/machine';
import { traceToStandardError } from '../vm/trace';
import { writeOutput } from './write';

type Environment = Readonly<Record<string, string>>;

export function dumpBytecode(program: Program, format: string, environment: Environment): void {
  const description = describeProgram(program);
  writeOutput(
    format === 'json' ? listAsJson(description) : printerFor(1, environment).program(description),
  );
}

export function trace(machine: Machine, environment: Environment): void {
  const [output, error] = [fstatSync(1), fstatSync(2)];
  traceToStandardError(
    machine,
    printerFor(2, environment),
    output.dev === error.dev && output.ino === error.ino,
  );
}

export function printerFor(fd: number, { NO_COLOR, TERM }: Environment): ListingPrinter {
  return new ListingPrinter(isatty(fd) && !NO_COLOR && TERM !== 'dumb');
}
