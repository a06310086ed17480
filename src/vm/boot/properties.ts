// Which system properties are part of a boot image, and which are set at each launch.
import { delimiter, join, sep } from 'node:path';
import type { RunSpec } from '../../trace/model.js';

type Properties = Readonly<Record<string, string>>;

/** The JDK may read these while it boots, so a run that sets one has an image of its own. */
const READ_AT_BOOT = /^(java|javax|jdk|sun|com\.sun|file|line|path|os|user|native|std(in|out|err))\./;

/** These change from run to run, and the launch knows every place where the JDK has put them. */
const SET_AT_LAUNCH = ['user.dir', 'java.class.path', 'sun.java.command'];

const isForBoot = ([key]: [string, string]): boolean => READ_AT_BOOT.test(key) && !SET_AT_LAUNCH.includes(key);

/** `platform` has defaults, as the operating system gives them; `vm` has what the VM and the command line say. */
export function propertiesAtBoot({ jdk, platform, properties }: RunSpec): { platform: Properties; vm: Properties } {
  const home = jdk?.home ?? '';
  const encoding = platform['native.encoding'] ?? 'UTF-8';
  return {
    platform: {
      'file.separator': sep,
      'path.separator': delimiter,
      'line.separator': '\n',
      'java.io.tmpdir': '/tmp',
      'file.encoding': encoding,
      'native.encoding': encoding,
      'sun.jnu.encoding': encoding,
      'sun.arch.data.model': '64',
      'sun.cpu.endian': 'little',
      'sun.io.unicode.encoding': 'UnicodeLittle',
      ...platform,
      'user.dir': sep,
    },
    vm: {
      'java.home': home,
      'java.class.path': '',
      'java.library.path': '',
      'sun.boot.library.path': join(home, 'lib'),
      'java.vm.specification.name': 'Java Virtual Machine Specification',
      'java.vm.specification.vendor': 'Oracle Corporation',
      'java.vm.specification.version': /^\d+/.exec(jdk?.version ?? '')?.[0] ?? '',
      'java.vm.name': 'jvmtrace',
      'java.vm.vendor': 'jvmtrace',
      'java.vm.version': jdk?.version ?? '',
      'java.vm.info': 'interpreted mode',
      'jdk.debug': 'release',
      'sun.java.launcher': 'SUN_STANDARD',
      ...Object.fromEntries(Object.entries(properties).filter(isForBoot).sort()),
    },
  };
}

export function propertiesAtLaunch(spec: RunSpec): Properties {
  return {
    'user.dir': spec.platform['user.dir'],
    'java.class.path': (spec.jar === undefined ? spec.classPath : [spec.jar]).join(delimiter),
    'sun.java.command': [spec.jar ?? spec.mainClass, ...spec.args].join(' '),
    ...Object.fromEntries(Object.entries(spec.properties).filter((entry) => !isForBoot(entry))),
  };
}
