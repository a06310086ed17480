import type { ComponentChildren, VNode } from 'preact';
import type { ValueRow } from '../protocol.js';
import { briefInstruction, classes } from './format.js';
import { Icon } from './icons.js';
import type { Viewer } from './viewer.js';
import { Empty, Entry, IconButton, Panel } from './widgets.js';

interface ValueProps {
  readonly viewer: Viewer;
  readonly row: ValueRow;
  readonly look?: 'changed' | 'pushed';
  readonly hint?: string;
  readonly children?: ComponentChildren;
}

function Value({ viewer, row, look, hint, children }: ValueProps): VNode {
  const { path, name, text, kind, type } = row;
  const { question } = viewer;
  const depth = path.split('/').length - 1;
  const isOpen = viewer.open.includes(path);
  const isAsked =
    question?.kind === 'value' && question.row.path === path && question.about.at.step === viewer.state?.at.step;
  const label = (depth > 0 || !path.startsWith('operand')) && <span class="name">{name}</span>;
  const title = [text, hint].filter(Boolean).join('\n');
  return (
    <div
      class={classes({ 'row value': true, [look ?? '']: look, asked: isAsked })}
      style={{ '--depth': depth }}
      data-name={name}
    >
      {row.isExpandable ? (
        <button
          class="twisty"
          aria-label={`Open ${name}`}
          aria-expanded={isOpen}
          onClick={() => viewer.toggleOpen(path)}
        >
          <Icon name="instruction" />
          {label}
        </button>
      ) : (
        <span class="leaf">{label}</span>
      )}
      <button class={`datum ${kind}`} title={title} disabled={!row.isStored} onClick={() => viewer.ask(row)}>
        {text}
      </button>
      <span class="aside">{kind !== 'null' && type && !text.startsWith(type) && type}</span>
      {children}
    </div>
  );
}

export function OperandPanel({ viewer }: { viewer: Viewer }): VNode {
  const { rows = [], last } = viewer.state?.operands ?? {};
  const heading = last && (
    <span class="subject" title={`pc ${last.pc}: ${last.text}`}>
      after {briefInstruction(last.text)}
    </span>
  );
  return (
    <Panel name="Operand stack" heading={heading}>
      <div class="scroller">
        {last && last.popped.length > 0 && (
          <div class="row value popped">
            {last.popped.map(({ text, type }) => (
              <span class="datum" title={`${type} ${text}`}>
                {text}
              </span>
            ))}
            <span class="tag last">popped</span>
          </div>
        )}
        {rows.map((row) => (
          <Value viewer={viewer} row={row} look={row.isPushed ? 'pushed' : undefined}>
            {row.isPushed && <span class="tag">pushed</span>}
          </Value>
        ))}
        {rows.length === 0 && <Empty>Empty</Empty>}
      </div>
    </Panel>
  );
}

export function VariablePanel({ viewer }: { viewer: Viewer }): VNode {
  const { state, watches } = viewer;
  const watch = (text: string): boolean => {
    viewer.show({ watches: [...new Set([...watches, text])] });
    return true;
  };
  const unwatch = (text: string): void => viewer.show({ watches: watches.filter((each) => each !== text) });
  return (
    <Panel name="Variables">
      <div class="scroller">
        {state?.variables.map((row) => {
          const old = viewer.formerly(row);
          return (
            <Value
              key={row.path}
              viewer={viewer}
              row={row}
              look={old === undefined ? old : 'changed'}
              hint={old && `was ${old}`}
            >
              {/^watch\d+$/.test(row.path) && (
                <IconButton icon="close" class="small" label={`Remove ${row.name}`} onClick={() => unwatch(row.name)} />
              )}
            </Value>
          );
        })}
        {state?.variables.length === 0 && <Empty>None</Empty>}
      </div>
      <Entry id="watch" label="Watch an expression" submit={watch} />
    </Panel>
  );
}
