import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Asked } from './api.js';
import { Icon, type IconName } from './icons.js';

interface IconButtonProps {
  readonly icon: IconName;
  readonly label: string;
  readonly keyName?: string;
  readonly isMirrored?: boolean;
  readonly class?: string;
  onClick(): void;
}

export function IconButton({ icon, label, keyName, isMirrored, class: look = '', onClick }: IconButtonProps): VNode {
  return (
    <button
      class={`tool ${look}`}
      aria-label={label}
      title={keyName ? `${label} (${keyName})` : label}
      onClick={onClick}
    >
      <Icon name={icon} isMirrored={isMirrored} />
    </button>
  );
}

interface PanelProps {
  readonly name: string;
  /** Beside the name. */
  readonly heading?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Panel({ name, heading, children }: PanelProps): VNode {
  return (
    <section class="panel" aria-label={name}>
      <header>
        <h2>{name}</h2>
        {heading}
      </header>
      {children}
    </section>
  );
}

/** A panel that shows one of several things. Only that one is drawn, and so only that one fetches. */
export function Tabs({ tabs }: { tabs: Readonly<Record<string, VNode>> }): VNode {
  const names = Object.keys(tabs);
  const [chosen, choose] = useState(names[0]);
  return (
    <section class="panel" aria-label={chosen}>
      <header>
        <div role="tablist">
          {names.map((name) => (
            <button role="tab" aria-selected={name === chosen} onClick={() => choose(name)}>
              {name}
            </button>
          ))}
        </div>
      </header>
      {tabs[chosen]}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

/** The answer of a search, or that it is under way. */
export function Awaited<T>({ asked, children }: { asked: Asked<T>; children: (data: T) => VNode }): VNode {
  if (!asked.isPending) return asked.data ? children(asked.data) : <Empty>{asked.error}</Empty>;
  return (
    <p class="empty delayed">
      <span class="spinner" /> Searching…
      <button class="action" onClick={asked.cancel}>
        Cancel
      </button>
    </p>
  );
}

/** A field that is emptied once `submit` has accepted its text. */
export function Entry(props: { id?: string; label: string; submit(text: string): boolean | Promise<boolean> }): VNode {
  const onKeyDown = async ({
    key,
    currentTarget: input,
  }: {
    key: string;
    currentTarget: HTMLInputElement;
  }): Promise<void> => {
    if (key === 'Enter' && input.value.trim() && (await props.submit(input.value.trim()))) input.value = '';
  };
  return (
    <input
      id={props.id}
      class="entry"
      aria-label={props.label}
      placeholder={props.label}
      spellcheck={false}
      onKeyDown={onKeyDown}
    />
  );
}
