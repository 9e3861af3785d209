import { Mail } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useSend } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { offeredOf, RoleChoices, useRolesFor } from "../grants/role-choices";
import { go, useRoute } from "../route";
import { FormDialog, Opens } from "../ui/dialog";
import { ExpiryField, TextField } from "../ui/fields";
import { Page } from "../ui/page";
import { Picker } from "../ui/picker";
import { endOf } from "../words";

const Invite = graphql(`
  mutation Invite($input: InviteInput!) { invite(input: $input) { id } }
`);

/** What the list of people and that of invitations share. */
export function PeoplePage({ children }: { children: ReactNode }) {
  const scope = useScope();
  const { page } = useRoute();
  return (
    <Page
      title="People"
      about={scope.organization ? `Everybody who has access to something in ${scope.name}.` : "Every account on the site."}
      actions={
        scope.has("grant.create") &&
        scope.has("grant.read") && (
          <Opens
            className="primary"
            label={
              <>
                <Mail /> Invite
              </>
            }
          >
            <InviteForm />
          </Opens>
        )
      }
    >
      {scope.has("grant.read") && (
        <nav className="tabs" aria-label="People">
          <a href={scope.href("people")} aria-current={page === "people" ? "page" : undefined}>
            {scope.organization ? "Members" : "Accounts"}
          </a>
          <a href={scope.href("invitations")} aria-current={page === "invitations" ? "page" : undefined}>
            Pending invitations
          </a>
        </nav>
      )}
      {children}
    </Page>
  );
}

function InviteForm() {
  const scope = useScope();
  const { treeTypes } = useCatalogue();
  const send = useSend();
  const [email, setEmail] = useState("");
  const [picked, setTarget] = useState<string | undefined>(scope.id);
  const [ticked, setTicked] = useState<string[]>([]);
  const [lastDay, setLastDay] = useState("");
  const target = picked ?? scope.id;
  const roles = useRolesFor(target);
  const keys = offeredOf(roles, ticked);
  const invite = async () => {
    await send(Invite, { input: { email: email.trim(), target, roles: keys, expires: endOf(lastDay) } });
    go(scope.href("invitations"));
  };
  return (
    <FormDialog title="Invite someone" action="Invite" ready={keys.length > 0 && Boolean(picked)} done="Invitation made" onSubmit={invite}>
      <TextField
        label="Email address"
        inputMode="email"
        hint="No mail is sent: tell them to sign in within 14 days, and accept."
        required
        autoFocus
        value={email}
        onChange={setEmail}
      />
      {scope.organization && (
        <Picker
          label="On"
          hint="Some roles are offered only on a certain type of thing."
          types={treeTypes.filter((type) => type !== "user")}
          value={picked}
          onChange={setTarget}
        />
      )}
      <RoleChoices roles={roles} ticked={ticked} onChange={setTicked} />
      <ExpiryField value={lastDay} onChange={setLastDay} />
    </FormDialog>
  );
}
