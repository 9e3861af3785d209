import type { ReactNode } from "react";
import { useViewer } from "./viewer";

type With<Key extends string> = { viewerAccess: Record<Key, readonly string[]> } | null | undefined;

/** An object that has not loaded allows nothing. */
export type Question =
  /** Can the viewer use this field anywhere? "Mutation.payInvoice" */
  | { use: `${string}.${string}` }
  /** Does the viewer hold this permission on at least one target? */
  | { anywhere: string }
  /** Does the viewer hold this permission on this object? "invoice.pay" */
  | { permission: string; on: With<"permissions"> }
  /** May the viewer see this field of this object? "lineItems" */
  | { see: string; on: With<"hiddenFields"> };

/** Says what to show. The server enforces the same rules whatever a page shows. */
export function useCan(): (question: Question) => boolean {
  const viewer = useViewer();
  return (question) => {
    if ("use" in question) return !viewer.unavailableFields.includes(question.use);
    if ("anywhere" in question) return viewer.permissions.anywhere.includes(question.anywhere);
    if (!question.on) return false;
    if ("see" in question) return !question.on.viewerAccess.hiddenFields.includes(question.see);
    return question.on.viewerAccess.permissions.includes(question.permission);
  };
}

export function Can(props: Question & { children: ReactNode; otherwise?: ReactNode }) {
  return useCan()(props) ? props.children : props.otherwise;
}
