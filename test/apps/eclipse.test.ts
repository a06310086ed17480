// Eclipse's Java debugger, which has a JDWP client and an expression evaluator of its own, without its windows.
import { readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { jdkTool } from '../../src/classpath/jdk.js';
import { hotSpot, programs, serve } from '../jdwp/support.js';
import { tempFolder } from '../support/folders.js';
import { compile, JDK, runProcess } from '../support/java.js';
import { debianJars } from './support.js';

const PLUGINS = '/usr/lib/eclipse/plugins';

/** Each row of a session is an action of User.java, and after `=>` its outcome. */
function expectSession(port: number, session: string): void {
  const plugins = readdirSync(PLUGINS).map((name) => join(PLUGINS, name));
  const classPath = [...plugins, ...debianJars('osgi.cmpn')];
  const user = compile('test/apps/eclipse', { classPath, flags: ['-proc:none'] });
  const expected = session.replace(/^\s+/gm, '').replace(/^attach/m, `attach ${port}`);
  const args = ['-XX:TieredStopAtLevel=1', '-cp', [...debianJars('eclipse-osgi'), user].join(delimiter), 'Boot'];
  const { stdout, stderr } = runProcess(jdkTool(JDK, 'java'), [...args, programs()], {
    cwd: tempFolder(),
    input: expected.replace(/ => .*/g, ''),
    timeout: 250_000,
  });
  expect(stdout, stderr).toBe(expected);
}

const FORWARD = `
  uncaught
  break Shop 90
  attach => main Shop.main:90
  filters
  into => main Shop$Item<T>.<init>:17
  return => main Shop.main:90
  over => main Shop.main:91
  over => main Shop.main:92
  open tea => name=tea, price=30
  details items => [tea@30, jam@12, gift@7]
  structure items => [0]=Shop$Item<T>, [1]=Shop$Item<T>, [2]=Shop$Gift
  eval new Shop.Item<String>("mint", tea.price() + 1) + "!" => mint@31!
  eval items.stream().filter(i -> i.price < 30).count() => 2

  break Shop 53
  if java.util.stream.IntStream.of(41, 42).anyMatch(i -> i == sum)
  resume => main Shop.total:53
  details item => gift@7
  clear
  return => main Shop.main:92
  variables => total() returned=42, sales=3, TILL=java.lang.Object, args=java.lang.String[], tea=Shop$Item<T>, items=java.util.ArrayList<E>
  watch Shop$Item price
  resume => main Shop$Item<T>.raise:27
  eval name + " " + price => jam 12
  clear

  break Shop 60
  hit 3
  resume => main Shop.factorial:60
  stack => Shop.factorial:60, Shop.factorial:60, Shop.factorial:60, Shop.main:95
  drop 1 => main Shop.factorial:60
  eval n => 3
  catch java.lang.ArithmeticException
  resume => main Shop.share:64
  variables => share() is throwing=java.lang.ArithmeticException, sales=3, TILL=java.lang.Object, sum=42, people=0
  clear

  method Shop inspect (Ljava/util/List;LShop$Item;[ILjava/lang/String;)V
  resume => main Shop.inspect:72
  threads => clerk, main
  monitors => java.lang.Object
  break Shop 85
  all
  resume => clerk Shop.serve:85
  select main
  eval sum => -42
  select clerk
  over => clerk Shop.serve:86
  select main
  eval ways => 24
  resumeAll => ended
`;

it('Eclipse debugs HotSpot', async () => expectSession(await hotSpot('Shop'), FORWARD));

it('Eclipse debugs a recording in the same way', async () => expectSession((await serve('Shop')).port, FORWARD));

it('Eclipse goes backward', async () => {
  const session = `
    break Shop 80
    attach => main Shop.inspect:80
    filters
    eval System.setProperty("trace.direction", "backward") => backward
    over => main Shop.inspect:79
    return => main Shop.main:105
    threads => clerk, main
    break Shop 101
    resume => main Shop.main:101
    threads => main
    over => main Shop.main:99
    into => main Shop.main:98
    into => main Shop.share:64
    break Shop 53
    if java.util.stream.IntStream.of(29, 30).anyMatch(i -> i == sum)
    resume => main Shop.total:53
    eval item + " " + sum + " " + sales => jam@12 30 1
    clear
    eval System.setProperty("trace.direction", "forward") => forward
    drop 0 => main Shop.total:51
    eval sales => 0
    disconnect => ended
  `;
  expectSession((await serve('Shop')).port, session);
});
