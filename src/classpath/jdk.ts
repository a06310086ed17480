import { readFileSync, realpathSync, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { UserError } from '../support/errors.js';
import { isFile } from '../support/files.js';

export interface Jdk {
  /** Absolute, with links resolved. */
  readonly home: string;
  /** Such as `17.0.15`. */
  readonly version: string;
  /** Such as 17. */
  readonly feature: number;
  /** Equal for two copies of one build, and different when the class library is. */
  readonly identity: string;
}

export const OLDEST_JDK = 17;

const REMEDY = `Install JDK ${OLDEST_JDK} or later, and name its folder with --jdk or JAVA_HOME.`;
const EXECUTABLE = process.platform === 'win32' ? '.exe' : '';

/** The JDK in the folder `option`, else in JAVA_HOME, else the one whose `java` is on PATH. Starts no process. */
export function findJdk(option?: string): Jdk {
  if (option !== undefined) return openJdk(option, '--jdk');
  if (process.env.JAVA_HOME) return openJdk(process.env.JAVA_HOME, 'JAVA_HOME');
  const launcher = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, `java${EXECUTABLE}`))
    .find(isFile);
  if (!launcher) throw new UserError(`No JDK found: JAVA_HOME is not set and there is no java on PATH. ${REMEDY}`);
  return openJdk(launcher, 'java on PATH');
}

/** The path of one of the JDK's programs, such as `javac`. */
export function jdkTool(jdk: Jdk, name: string): string {
  return join(jdk.home, 'bin', name + EXECUTABLE);
}

/** Accepts the home itself, a macOS bundle around it, its `bin` folder, or the launcher (also JDK 8's, in `jre`). */
function homeOf(path: string): string | undefined {
  let real: string;
  try {
    real = realpathSync.native(path);
  } catch {
    return undefined;
  }
  const candidates = isFile(real)
    ? [resolve(real, '../..'), resolve(real, '../../..')]
    : [real, join(real, 'Contents', 'Home'), ...(isFile(join(real, `java${EXECUTABLE}`)) ? [dirname(real)] : [])];
  return candidates.find((folder) => isFile(join(folder, 'release')));
}

function openJdk(path: string, source: string): Jdk {
  const home = homeOf(path);
  if (!home) throw new UserError(`${path} (${source}) is not a JDK: it has no "release" file. ${REMEDY}`);
  const release = readFileSync(join(home, 'release'), 'utf8');
  const field = (name: string): string | undefined => new RegExp(`^${name}="?([^"\\r\\n]*)`, 'm').exec(release)?.[1];
  const version = field('JAVA_VERSION') ?? '';
  const feature = parseInt(version.replace(/^1\./, ''), 10);
  if (Number.isNaN(feature)) throw new UserError(`${join(home, 'release')} (${source}) names no version. ${REMEDY}`);
  if (feature < OLDEST_JDK) throw new UserError(`${home} (${source}) is JDK ${feature}, which is too old. ${REMEDY}`);
  const modules = join(home, 'lib', 'modules');
  if (!isFile(modules)) throw new UserError(`The JDK in ${home} (${source}) has no lib/modules. ${REMEDY}`);
  const build = [field('IMPLEMENTOR'), field('JAVA_RUNTIME_VERSION') ?? version, field('OS_NAME'), field('OS_ARCH')];
  const identity = [...build, statSync(modules).size].join('-').replace(/[^\w.+-]/g, '_');
  return { home, version, feature, identity };
}
