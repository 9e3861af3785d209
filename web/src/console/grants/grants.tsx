import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { nameOf, usePlainName } from "../data/names";
import { useScope } from "../data/scope";
import type { GrantRowFragment as Grant } from "../generated/graphql";
import { FormDialog, Opens } from "../ui/dialog";
import { Paged, usePager } from "../ui/paged";
import { Caution } from "../ui/states";
import { Table } from "../ui/table";
import { Thing } from "../ui/thing";
import { day, membership, roleLabel, typeOf } from "../words";
import { ChangeGrants } from "./give-roles";
import { Managed } from "./managed";
import { useGrants, type Which } from "./use-grants";

export function useGiftLabel() {
  const { permissionLabel } = useCatalogue();
  const plain = usePlainName();
  return (grant: Pick<Grant, "roleKey" | "permission"> & { role: { name: string; label: string } | null }) => {
    if (grant.role) return roleLabel(grant.role);
    if (grant.roleKey) return plain(`role:${grant.roleKey}`);
    return grant.permission === membership ? "Member" : permissionLabel(grant.permission ?? "");
  };
}

/** What names a grant, without its end. */
export const inputOf = ({ subject, target, roleKey, permission }: Grant) => ({ subject, target, role: roleKey, permission });

const holderName = (grant: Grant) => grant.member?.name ?? nameOf(grant.holder);

/** `hide` names the column that would be the same in every row. */
export function Grants({ of, hide, empty }: { of: Which; hide?: "subject" | "role" | "target"; empty: string }) {
  const { href, has } = useScope();
  const { profileLabel } = useCatalogue();
  const gift = useGiftLabel();
  const pager = usePager([of]);
  const loaded = useGrants(of, pager.page);

  const holderHref = ({ subject: id, member, holder }: Grant) => {
    if (typeOf(id) === "user") return has("user.read") && (member ?? holder) ? href("person", { id }) : undefined;
    return holder ? href(typeOf(id) === "team" ? "team" : "objects", { id }) : undefined;
  };
  const role = (grant: Grant) => (
    <>
      {grant.role && has("role.read") ? <a href={href("role", { key: grant.roleKey })}>{gift(grant)}</a> : gift(grant)}
      {grant.role?.profile && <small>{profileLabel(grant.role.profile)}</small>}
    </>
  );
  const until = ({ expires, expired, lacksMembership }: Grant) => {
    if (lacksMembership && !expired) return <span className="tag warning">Not in effect: no membership</span>;
    if (!expires) return <span className="muted">No end</span>;
    return expired ? <span className="tag warning">Ended {day(expires)}</span> : day(expires);
  };
  return (
    <Paged loaded={loaded} pager={pager} empty={empty}>
      {(grants) => (
        <Table
          label="Access"
          rows={grants}
          columns={[
            hide !== "subject" && {
              title: "Who",
              cell: (grant) => <Thing id={grant.subject} name={holderName(grant)} detail={grant.member?.email} href={holderHref(grant)} />,
            },
            hide !== "role" && { title: "Role", cell: role },
            hide !== "target" && {
              title: "Where",
              cell: (grant) => <Thing id={grant.target} name={nameOf(grant.object)} href={href("objects", { id: grant.target })} />,
            },
            { title: "Until", cell: until },
            { title: "Actions", actions: true, cell: (grant) => <Revoke grant={grant} /> },
          ]}
        />
      )}
    </Paged>
  );
}

function Revoke({ grant }: { grant: Grant }) {
  const send = useSend();
  const plain = usePlainName();
  const gift = useGiftLabel()(grant);
  const own = useViewer().id === grant.subject;
  if (grant.managed) return <Managed appRole={grant.appRole} />;
  if (!grant.viewerAccess.permissions.includes("grant.delete")) return null;
  const who = holderName(grant) ?? plain(grant.subject);
  const revoke = [inputOf(grant)];
  return (
    <Opens className="quiet" label="Take away" about={grant.id} aria-label={`Take away ${gift} from ${who}`}>
      <FormDialog
        danger
        title={`Take ${gift} away from ${who}?`}
        action="Take away"
        preview={{ revoke }}
        done="Access taken away"
        onSubmit={() => send(ChangeGrants, { revoke })}
      >
        {own && <Caution>This is your own access, and you may not be able to get it back.</Caution>}
      </FormDialog>
    </Opens>
  );
}
