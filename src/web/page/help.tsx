import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { BUTTON_KEYS, MOVES, SHORTCUTS } from './commands.js';
import { Icon } from './icons.js';
import { IconButton } from './widgets.js';

const Keys = ({ name }: { name: string }): VNode => (
  <>
    {name.split(/\+(?=.)/).map((part) => (
      <kbd>{part}</kbd>
    ))}
  </>
);

export function Help(): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const close = (): void => dialog.current?.close();
  return (
    <>
      <IconButton icon="help" label="Keys" keyName="?" onClick={() => dialog.current?.showModal()} />
      <dialog ref={dialog} onClick={({ target }) => target === dialog.current && close()}>
        <header>
          <h2>Keys</h2>
          <IconButton icon="close" class="last" label="Close the help" onClick={close} />
        </header>
        <div class="keys">
          <table>
            <tr>
              <td />
              <th>Backward</th>
              <th>Forward</th>
            </tr>
            {MOVES.map(({ icon, labels, keys }) => (
              <tr>
                <td>
                  <Icon name={icon} /> {labels.forward}
                </td>
                <td>
                  <Keys name={keys.backward} />
                </td>
                <td>
                  <Keys name={keys.forward} />
                </td>
              </tr>
            ))}
          </table>
          <table>
            {[...SHORTCUTS, ...BUTTON_KEYS].map(({ key, label }) => (
              <tr>
                <td>{label}</td>
                <td>
                  <Keys name={key} />
                </td>
              </tr>
            ))}
          </table>
        </div>
        <p>
          Click a value for its history and origin, and a line number for a breakpoint. On the timeline, drag to scrub,
          scroll to zoom, and scroll with Shift to pan. The browser's Back button undoes a jump.
        </p>
      </dialog>
    </>
  );
}
