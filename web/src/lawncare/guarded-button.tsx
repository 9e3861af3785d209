import { useId, type ReactNode } from "react";
import { Can } from "./canis";
import type { InvoiceStateFragment } from "./generated/graphql";
import type { Permission } from "./generated/names";

interface Props {
  permission: Permission;
  on: Pick<InvoiceStateFragment, "viewerAccess">;
  busy?: boolean;
  onClick: () => void;
  children: ReactNode;
}

/** Disabled, with the reason, where only a condition withholds the permission. Absent where no role gives it. */
export function GuardedButton({ permission, on, busy, onClick, children }: Props) {
  const id = useId();
  return (
    <Can permission={permission} on={on} disable>
      {(reason) => (
        <span className="guarded">
          {reason && <small id={id}>Only for those {reason.label}</small>}
          <button disabled={Boolean(reason) || busy} aria-describedby={reason && id} onClick={onClick}>
            {children}
          </button>
        </span>
      )}
    </Can>
  );
}
