// The command line of `java`, for every command that starts a program.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { RunOptions } from '../recorder/run-options.js';
import { UserError } from '../support/errors.js';
import { readArgumentFile } from './argument-file.js';
import { parseCount } from './options.js';

/** Options of `java` that Commander knows under another name. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^-(?:cp|classpath|-classpath|-cp)(?==|$)/, '--class-path'],
  [/^-(?:sourcepath|-source-path)(?==|$)/, '--sourcepath'],
  [/^-(?:ea|enableassertions)(?::|$)/, '--assertion-rule=+'],
  [/^-(?:da|disableassertions)(?::|$)/, '--assertion-rule=-'],
  [/^-(?:Xmx|XX:MaxHeapSize=)/, '--max-heap='],
  [/^-XX:MaxDirectMemorySize=/, '--max-direct-memory='],
  [/^-Xss/, '--max-stack='],
  [/^-(?:noverify|Xverify:none)$/, '--no-verify'],
];

/** These tune HotSpot, and change nothing that a program computes. */
const IGNORED =
  /^-(?:X(?:ms|mn|X:|int$|mixed$|comp$|batch$|rs$|share:|verify:|check:|log\b|noclassgc$|debug$)|server$|client$|dsa$|-enable-native-access=)/;
const JDWP_AGENT = /^-(?:agentlib:jdwp=|Xrunjdwp:)/;
const UNSUPPORTED =
  /^-(?:javaagent|agentlib|agentpath|Xbootclasspath|Xrun|[pm]$|-module\b|-patch-module|-upgrade-module-path)/;

const JAVA_HELP = `
As java takes them:
  -cp, -classpath <path>   the same as --class-path
  -jar <file>              run the jar's Main-Class
  -ea[:name], -da[:name]   enable or disable assertions
  -Xmx<size>, -Xss<size>   the largest heap and stack, such as 64m
  @<file>                  read options from a file

Options end at the main class: what follows it belongs to the program.`;

/** Parses a size in bytes for Commander: `512`, `64m`, `1.5GB`. */
export function parseSize(text: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
  if (!number) throw new InvalidArgumentError('Expected a size, such as 512k, 64m or 2g.');
  return Math.floor(Number(number) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0));
}

export function parseSeed(text: string): number {
  return text.startsWith('-') ? 0 - parseCount(text.slice(1)) : parseCount(text);
}

export function collect(value: string, previous: string[] = []): string[] {
  return [...previous, value];
}

function collectPackage(value: string, previous?: string[]): string[] {
  const [, modulePackage] = /^([\w.]+\/[\w.]+)=(?:.*,)?ALL-UNNAMED(?:,|$)/.exec(value) ?? [];
  if (!modulePackage) throw new InvalidArgumentError('Expected module/package=ALL-UNNAMED.');
  return collect(modulePackage, previous);
}

/** Adds the arguments and options that say what to run. Read them with `runOptionsOf`. */
export function withRunOptions(command: Command, { isMainOptional = false } = {}): Command {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (args) => parseOptions(translate(args, command));
  return command
    .argument(isMainOptional ? '[main]' : '<main>', 'a class name, Foo.class, Foo.java, spec.json, or -jar app.jar')
    .argument('[args...]', "the program's arguments")
    .option('--class-path <path>', 'folders, jars and dir/* (default: CLASSPATH, then .)')
    .option('-D <name=value>', 'set a system property', collect)
    .option('--add-opens <module/package=ALL-UNNAMED>', 'open a package of the JDK to reflection', collectPackage)
    .option('--add-exports <module/package=ALL-UNNAMED>', 'export a package of the JDK', collectPackage)
    .option('--enable-preview', "allow the JDK's preview features")
    .option('--source <release>', 'the release of Java that Foo.java is written in', parseCount)
    .option('--no-verify', 'do not verify bytecode')
    .option('--sourcepath <path>', "where the program's sources are, if not in a usual place")
    .option('--jdk <folder|none>', 'the JDK to run on (default: JAVA_HOME, then java on PATH)')
    .option('--seed <n>', 'decides the schedule and identity hashes (default: 0)', parseSeed)
    .option('--clock <virtual|real|TIME>', 'virtual, the default, starts now or at an ISO time and skips sleeps')
    .option('--max-steps <n>', 'stop there', parseCount)
    .option('--method <name[descriptor]>', 'run one method; args are its arguments: 3, 2.5, true, text, [1,2], null')
    .addOption(new Option('--jar').hideHelp())
    .addOption(new Option('--assertion-rule <rule>').argParser(collect).hideHelp())
    .addOption(new Option('--max-heap <size>').argParser(parseSize).hideHelp())
    .addOption(new Option('--max-direct-memory <size>').argParser(parseSize).hideHelp())
    .addOption(new Option('--max-stack <size>').argParser(parseSize).hideHelp())
    .addOption(new Option('--add-modules <names>').hideHelp())
    .addOption(new Option('--chunk-steps <n>').argParser(parseCount).hideHelp())
    .addHelpText('after', JAVA_HELP);
}

/** Rewrites a command line of `java` as one that Commander parses, with `--` before the main class. */
function translate(typed: readonly string[], command: Command): string[] {
  // What came from a file is not expanded again.
  const pending = typed.map((text) => ({ text, isTyped: true }));
  const take = (): string | undefined => {
    while (pending[0]?.isTyped && /^@[^@]/.test(pending[0].text)) {
      pending.splice(0, 1, ...readArgumentFile(pending[0].text.slice(1)).map((text) => ({ text, isTyped: false })));
    }
    return pending.shift()?.text.replace(/^@@/, '@');
  };
  const options: string[] = [];
  for (let arg; (arg = take()) !== undefined;) {
    if (arg === '--' || !arg.startsWith('-')) {
      return [...options, '--', ...(arg === '--' ? [] : [arg]), ...pending.map(({ text }) => text)];
    }
    for (const [pattern, spelling] of SPELLINGS) arg = arg.replace(pattern, spelling);
    if (command.options.some(({ long }) => long === '--jdwp')) arg = arg.replace(JDWP_AGENT, '--jdwp=');
    const known = command.options.find(({ short, long }) => arg === short || arg === long);
    if (!known && UNSUPPORTED.test(arg)) {
      throw new UserError(`${arg} is not supported: there are no agents or module path. Put the program on -cp.`);
    }
    if (known || !IGNORED.test(arg)) options.push(arg === '-jar' ? '--jar' : arg);
    const value = known?.required ? take() : undefined;
    if (value !== undefined) options.push(value);
  }
  return options;
}

interface ParsedOptions extends Omit<RunOptions, 'main' | 'args'> {
  readonly D?: string[];
  readonly sourcepath?: string;
  readonly assertionRule?: string[];
  readonly maxDirectMemory?: number;
}

/** For the action of a command made `withRunOptions`, when it was given a main class. */
export function runOptionsOf(command: Command): RunOptions {
  const [main, ...args] = command.args;
  const { D = [], sourcepath, assertionRule = [], maxDirectMemory, ...options } = command.opts<ParsedOptions>();
  // As HotSpot tells the JDK.
  if (maxDirectMemory) D.push(`sun.nio.MaxDirectMemorySize=${maxDirectMemory}`);
  const { jar, classPath, addOpens, addExports, enablePreview, source, verify } = options;
  const { maxHeap, maxStack, jdk, seed, clock, maxSteps, method, chunkSteps } = options;
  const rules = assertionRule.filter((rule) => rule.length > 1);
  return {
    ...{ main, jar, args, classPath, addOpens, addExports, enablePreview, source, verify },
    ...{ maxHeap, maxStack, jdk, seed, clock, maxSteps, method, chunkSteps },
    sourcePath: sourcepath,
    properties: Object.fromEntries(D.map((definition) => /^([^=]*)=?([^]*)/.exec(definition)!.slice(1))),
    assertions: assertionRule.findLast((rule) => rule.length === 1) === '+',
    assertionRules: rules.length > 0 ? rules : undefined,
  };
}
