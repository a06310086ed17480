import { existsSync } from 'node:fs';
import { homedir, machine, release, tmpdir, type, userInfo } from 'node:os';
import { join } from 'node:path';

const GLIBC_LOCALES = '/usr/lib/locale';
const ARCHITECTURES: Readonly<Record<string, string | undefined>> = { x86_64: 'amd64', arm64: 'aarch64' };

function account(): { username: string; homedir: string } {
  try {
    return userInfo();
  } catch {
    // A container may run under an id that has no entry in the password file.
    return { username: '?', homedir: homedir() };
  }
}

/** glibc falls back to the C locale for one that is not installed, as is common in containers. */
function isInstalled(name: string): boolean {
  if (process.platform !== 'linux' || !existsSync(GLIBC_LOCALES)) return true;
  const folder = name.replace(/\.[^@]*/, (codeset) => codeset.toLowerCase().replaceAll('-', ''));
  return ['locale-archive', name, folder].some((entry) => existsSync(join(GLIBC_LOCALES, entry)));
}

/** The POSIX locale of a category, `language_COUNTRY.codeset`. */
function localeOf(category: string): { language: string; country?: string; codeset?: string } {
  const wanted = process.env.LC_ALL || process.env[category] || process.env.LANG || 'C';
  const name = isInstalled(wanted) ? wanted : 'C';
  const [, language, country, codeset] = /^([^_.@]*)(?:_([^.@]*))?(?:\.([^@]*))?/.exec(name)!;
  if (language !== 'C' && language !== 'POSIX') return { language, country, codeset: codeset ?? 'ISO-8859-1' };
  return { language: 'en', country: codeset ? undefined : 'US', codeset };
}

/** The system properties that the JDK's native code would take from the operating system. */
export function platformProperties(): Record<string, string> {
  const { username, homedir } = account();
  const { language, country } = localeOf('LC_MESSAGES');
  const isLinux = process.platform === 'linux';
  const codeset = localeOf('LC_CTYPE').codeset ?? (isLinux ? 'ANSI_X3.4-1968' : 'UTF-8');
  return {
    'user.dir': process.cwd(),
    'user.home': homedir,
    'user.name': username,
    'user.language': language,
    ...(country && { 'user.country': country }),
    'os.name': process.platform === 'darwin' ? 'Mac OS X' : type(),
    'os.arch': ARCHITECTURES[machine()] ?? machine(),
    'os.version': release(),
    'java.io.tmpdir': isLinux ? '/tmp' : tmpdir(),
    'native.encoding': /^utf-?8$/i.test(codeset) ? 'UTF-8' : codeset,
  };
}
