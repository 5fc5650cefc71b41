import type { Sorting } from '../../runtime/builtins/sorting';
import type { Runtime } from '../../runtime/runtime';
import type { Cell } from '../../runtime/values/cell';
import type { Implementations } from './signatures';

type Addresses = typeof import('../../runtime/builtins/addresses');
type Tallies = typeof import('../../runtime/builtins/tallies');
type Units = typeof import('../../runtime/builtins/units');
type Terminal = typeof import('../../runtime/io/terminal');
type Clocks = typeof import('../../runtime/time/clock');
type TimeParsing = typeof import('../../runtime/time/parse-time');

export type ReportRoutine =
  'parse_time' | 'quantile' | 'top_keys' | 'chart' | 'parse_unit' | 'url_decode' | 'in_network';

const USUAL_WIDTH = 80;

/** The functions for reports on logs. Each is loaded by its first call. */
export function reportRoutines(
  runtime: Runtime,
  sorting: () => Sorting,
): Pick<Implementations, ReportRoutine> {
  const { context, system } = runtime;
  let times: InstanceType<TimeParsing['TimeParser']> | undefined;
  let tallies: InstanceType<Tallies['Tallies']> | undefined;
  let networks: InstanceType<Addresses['Networks']> | undefined;
  let urlDecode: Addresses['urlDecode'] | undefined;
  let parseUnit: Units['parseUnit'] | undefined;
  let width: number | undefined;

  const addresses = (): Addresses => require('../../runtime/builtins/addresses') as Addresses;

  function loadTimes(): NonNullable<typeof times> {
    const { LocalZones } = require('../../runtime/time/clock') as Clocks;
    const { TimeParser } = require('../../runtime/time/parse-time') as TimeParsing;
    const zones = new LocalZones(() => system.timeZone());
    return (times = new TimeParser(context.heap, zones, () => Date.now() / 1000));
  }

  function loadTallies(): NonNullable<typeof tallies> {
    const { Tallies } = require('../../runtime/builtins/tallies') as Tallies;
    return (tallies = new Tallies({
      context,
      keysOf: (array) => {
        const order = system.setting(undefined, 'sorted_in');
        // Calling the program's own comparison function could make it serial.
        return order?.startsWith('@') ? sorting().keysInOrder(array, order) : array.keys();
      },
      warn: (message) => runtime.warnOnce(message),
      chartWidth: () => (width ??= terminalWidth() ?? USUAL_WIDTH),
    }));
  }

  function terminalWidth(): number | undefined {
    if (!runtime.options.ownsProcess) return undefined;
    return (require('../../runtime/io/terminal') as Terminal).terminalWidth(1);
  }

  return {
    parse_time: (text, format?: Cell) =>
      format === undefined
        ? (times ?? loadTimes()).parse(text)
        : (times ?? loadTimes()).parseBy(text, format.toString()),
    quantile: (result, tally, q) => (tallies ?? loadTallies()).quantile(result, tally, q),
    top_keys: (array, count, keys) => (tallies ?? loadTallies()).topKeys(array, count, keys),
    chart: (result, array) => (tallies ?? loadTallies()).chart(result, array),
    parse_unit: (result, text) =>
      (parseUnit ??= (require('../../runtime/builtins/units') as Units).parseUnit)(result, text),
    url_decode: (result, text) => (urlDecode ??= addresses().urlDecode)(result, text),
    in_network: (address, network) =>
      (networks ??= new (addresses().Networks)()).contains(address, network) ? 1 : 0,
  };
}
