import { useId, type ReactNode } from "react";

interface Props {
  permission: string;
  on: { viewerAccess: { permissions: string[]; withheld: { permission: string; label: string }[] } };
  busy?: boolean;
  onClick: () => void;
  children: ReactNode;
}

/** Disabled, with the reason, where only a condition withholds the permission. Absent where no role gives it. */
export function GuardedButton({ permission, on: { viewerAccess }, busy, onClick, children }: Props) {
  const id = useId();
  const missed = viewerAccess.withheld.find((withheld) => withheld.permission === permission);
  if (!missed && !viewerAccess.permissions.includes(permission)) return null;
  return (
    <span className="guarded">
      {missed && <small id={id}>Only for those {missed.label}</small>}
      <button disabled={Boolean(missed) || busy} aria-describedby={missed && id} onClick={onClick}>
        {children}
      </button>
    </span>
  );
}
