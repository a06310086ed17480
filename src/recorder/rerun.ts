// What `verify` and `resume` share: running a recorded program again from its log.
import { findJdk } from '../classpath/jdk.js';
import { vmBuild } from '../support/assets.js';
import { UserError } from '../support/errors.js';
import { nextInputsDigest } from '../trace/digest.js';
import type { Input } from '../trace/model.js';
import type { TraceReader } from '../trace/reader.js';

/** Replay needs neither, but another VM or class library would take other steps. */
export function checkRunnable({ path, spec, vmBuild: recordedBy }: TraceReader): void {
  const remedy = 'It still replays, but to run it again';
  if (recordedBy !== vmBuild()) {
    throw new UserError(
      `${path} was recorded by another build of jvmtrace. ${remedy}, use that build or record it anew.`,
    );
  }
  if (!spec.jdk) return;
  const { home, version, identity } = spec.jdk;
  let found: string | undefined;
  try {
    found = findJdk(home).identity;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
  if (found === identity) return;
  const change = found === undefined ? 'is not there' : 'has changed';
  throw new UserError(
    `${path} was recorded on JDK ${version} in ${home}, which ${change}. ${remedy}, put that JDK there.`,
  );
}

export function* inputsOf(trace: TraceReader): Generator<Input> {
  for (const row of trace.inputRows()) yield* row;
}

/** Catches an altered input that has no effect on the run, too. */
export function hasOriginalInputs(trace: TraceReader): boolean {
  let digest = '';
  for (const row of trace.inputRows()) digest = nextInputsDigest(digest, row);
  return digest === trace.inputsDigest;
}
