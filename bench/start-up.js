import { node, race, recordingOf, trace, workloadClasses } from './measure.js';

export function startUp({ runs }) {
  const hello = trace('run', '--json', '-cp', workloadClasses(), 'Hello');
  const { peer, recorded } = race({ peer: node('-e', '0'), recorded: hello }, 3 * runs);
  return [
    { what: 'Recording hello world', value: recorded.seconds / peer.seconds, unit: 'times node -e 0', target: 6 },
    { what: 'Its trace', value: recordingOf(recorded).size / 1e6, unit: 'MB', target: 2 },
  ];
}
