import { Search } from "lucide-react";
import { useEffect, useEffectEvent, useId, useState, type ComponentProps, type ReactNode } from "react";

type Controlled<Tag extends "input" | "select"> = Omit<ComponentProps<Tag>, "onChange"> & {
  label: string;
  hint?: string;
  value: string;
  onChange: (value: string) => void;
};

function Labelled({
  label,
  hint,
  children,
}: {
  label: string;
  hint?: string;
  children: (ids: { id: string; "aria-describedby"?: string }) => ReactNode;
}) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, "aria-describedby": hint && `${id}hint` })}
      {hint && <small id={`${id}hint`}>{hint}</small>}
    </div>
  );
}

export function TextField({ label, hint, onChange, ...input }: Controlled<"input">) {
  return (
    <Labelled label={label} hint={hint}>
      {(ids) => <input autoComplete="off" {...ids} {...input} onChange={(event) => onChange(event.target.value)} />}
    </Labelled>
  );
}

export function SelectField({ label, hint, onChange, ...select }: Controlled<"select">) {
  return (
    <Labelled label={label} hint={hint}>
      {(ids) => <select {...ids} {...select} onChange={(event) => onChange(event.target.value)} />}
    </Labelled>
  );
}

export function ExpiryField(props: { hint?: string; value: string; onChange: (date: string) => void }) {
  return <TextField type="date" label="Last day (optional)" hint="Leave it empty for no end." max="9998-12-31" {...props} />;
}

interface CheckProps {
  children: ReactNode;
  hint?: ReactNode;
  /** Radio buttons share a name. */
  type?: "checkbox" | "radio";
  name?: string;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export function Check({ children, hint, type = "checkbox", onChange, ...input }: CheckProps) {
  const id = useId();
  return (
    <label className="check">
      <input
        type={type}
        aria-labelledby={id}
        aria-describedby={hint ? `${id}hint` : undefined}
        {...input}
        onChange={(event) => onChange(event.target.checked)}
      />
      <span>
        <span id={id}>{children}</span>
        {hint && <small id={`${id}hint`}>{hint}</small>}
      </span>
    </label>
  );
}

/** Fields that few people need. It opens if the browser finds fault with one. */
export function Advanced({ label, children }: { label: string; children: ReactNode }) {
  return (
    <details className="advanced" onInvalid={(event) => (event.currentTarget.open = true)}>
      <summary>{label}</summary>
      {children}
    </details>
  );
}

export const toggled = (list: string[], item: string, on: boolean) => [...list.filter((other) => other !== item), ...(on ? [item] : [])];

/** The value, once it has stopped changing. */
export function useSettled(value: string): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), 200);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

/** Reports its text when the typing pauses. */
export function SearchBox({ label, value = "", onSearch }: { label: string; value?: string; onSearch: (text: string) => void }) {
  const [text, setText] = useState(value);
  const settled = useSettled(text.trim());
  const [seen, setSeen] = useState(value);
  if (value !== seen) {
    setSeen(value);
    // A link or the history changed it, and not the typing.
    if (value !== settled) setText(value);
  }
  const report = useEffectEvent(() => {
    if (settled !== value) onSearch(settled);
  });
  useEffect(() => report(), [settled]);
  return (
    <div className="search">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={text}
        onChange={(event) => setText(event.target.value)}
        onKeyDown={(event) => {
          if (event.key === "Enter") event.preventDefault();
        }}
      />
    </div>
  );
}
