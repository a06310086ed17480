// test/apps/programs.test.ts runs every group on every JDK.
import { JDK } from '../support/java.js';
import { compareWithJava } from './programs.js';

compareWithJava(JDK, 'core', 'eager');
compareWithJava(JDK, 'platform');
