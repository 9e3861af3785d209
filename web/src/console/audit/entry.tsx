import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { useCatalogue } from "../data/catalogue";
import { graphql } from "../generated";
import type { LoggedFragment } from "../generated/graphql";
import { Table } from "../ui/table";
import { moment } from "../words";
import { changedAttributes, fieldLabel, fieldsOf } from "./record";

graphql(`
  fragment Logged on AuditEntry { id at actor profile action object subject before after }
`);

export function refsIn(entry: LoggedFragment) {
  const { role } = fieldsOf(entry.after ?? entry.before);
  return [entry.actor, entry.object, entry.subject, role && `role:${role}`];
}

export function Entry({ entry, name }: { entry: LoggedFragment; name: (ref: string) => string }) {
  const { profileLabel, permissionLabel } = useCatalogue();
  const [before, after] = [fieldsOf(entry.before), fieldsOf(entry.after)];
  const record = { ...before, ...after };
  const strong = (text?: string) => (
    <b>
      <bdi>{text}</bdi>
    </b>
  );
  const object = strong(name(entry.object));
  // What has been deleted has no name but the one in its record.
  const self = strong(record.label ?? record.name ?? name(entry.object));
  const subject = strong(name(entry.subject ?? ""));
  const gift = strong(record.role ? name(`role:${record.role}`) : permissionLabel(record.permission ?? ""));
  const attributes = changedAttributes(before, after);
  const sentences: Partial<Record<string, ReactNode>> = {
    "object.create": <>created {self}</>,
    "object.update":
      attributes.length > 0 ? (
        <>
          changed the {attributes.length > 1 ? "attributes" : "attribute"} {strong(attributes.join(", "))} of {self}
        </>
      ) : (
        <>changed {self}</>
      ),
    "object.move": <>moved {self}</>,
    "object.delete": <>deleted {self}</>,
    "object.soft_delete": <>deleted {self}, which the app can restore</>,
    "object.restore": <>restored {self}</>,
    "role.create": <>created the role {self}</>,
    "role.update": <>changed the role {self}</>,
    "role.delete": <>deleted the role {self}</>,
    "grant.create": (
      <>
        gave {gift} to {subject} on {object}
      </>
    ),
    "grant.update": (
      <>
        changed how long {subject} has {gift} on {object}
      </>
    ),
    "grant.delete": (
      <>
        revoked {gift} from {subject} on {object}
      </>
    ),
    "token.create": <>created an API token for {object}</>,
    "token.revoke": <>revoked an API token of {object}</>,
    "invitation.create": (
      <>
        invited {strong(record.email)} to {object}
      </>
    ),
    "invitation.accept": <>accepted an invitation to {object}</>,
    "invitation.decline": <>declined an invitation to {object}</>,
    "invitation.withdraw": (
      <>
        withdrew the invitation of {strong(record.email)} to {object}
      </>
    ),
  };
  const value = (side: typeof before, field: string) => {
    const differs = entry.before && entry.after && before[field] !== after[field];
    return differs ? <mark>{side[field] ?? "none"}</mark> : side[field];
  };
  return (
    <li>
      <details>
        <summary>
          <ChevronRight />
          <span>
            {strong(entry.actor ? name(entry.actor) : "The system")}{" "}
            {sentences[entry.action] ?? (
              <>
                {entry.action} {object}
              </>
            )}
          </span>
          <time dateTime={entry.at}>{moment(entry.at)}</time>
        </summary>
        <small>
          {entry.action}
          {entry.actor && ` by ${entry.actor}`}
          {entry.profile && `, acting as ${profileLabel(entry.profile)}`}
        </small>
        <Table
          label="The record"
          rows={Object.keys(record).map((id) => ({ id }))}
          columns={[
            { title: "Field", cell: ({ id }) => <b>{fieldLabel(id)}</b> },
            entry.before !== null && { title: "Before", cell: ({ id }) => value(before, id) },
            entry.after !== null && { title: "After", cell: ({ id }) => value(after, id) },
          ]}
        />
      </details>
    </li>
  );
}
