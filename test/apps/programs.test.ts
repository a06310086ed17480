import { JDKS } from '../support/java.js';
import { compareWithJava, groupsFor } from '../vm/programs.js';

for (const jdk of JDKS) for (const group of groupsFor(jdk)) compareWithJava(jdk, group, 'eager');
